//! C and C++ programs, which run only on Linux with glibc.

mod building;
mod cxx;

mod leases;
mod memory;
mod posix;
mod programs;
mod racy_programs;
mod racy_recordings;
mod reducing;
mod rewinding;
mod sources;
mod variable_names;
mod variables;
mod words;
