//! What a step on a channel did.

use super::phrase;
use crate::{EventId, ObjectState, Op, Patience, State, Trace, Way};

/// `None` if the event is not on a channel.
pub(super) fn deed(trace: &Trace, id: EventId, before: &State) -> Option<String> {
    let (event, catalog, names) = (trace[id], trace.catalog(), trace.names());
    let channel = event.op.object()?;
    if !matches!(before[channel], ObjectState::Channel(_) | ObjectState::Rendezvous(_)) {
        return None;
    }
    let (who, on) = (&names[event.thread], &names[channel]);
    let text = |sent: Option<EventId>| {
        sent.and_then(|sent| trace.value_set_by(sent)).unwrap_or("a message")
    };
    let port =
        |op| phrase::detail(catalog, op).map_or(on.to_owned(), |port| format!("{port} of {on}"));
    Some(match (event.op.blocking(), event.way) {
        (Op::Send(..), Way::Closed) => {
            format!("{who} could not send to {on}, as its receiver has gone.")
        }
        (Op::Send(..), Way::GaveUp) => format!("{who} tried to send to {on}, which has no room."),
        (Op::Send(..), _) => format!("{who} sent {} to {}.", text(Some(id)), port(event.op)),
        (Op::Call(..), _) => format!("{who} called {} with {}.", port(event.op), text(Some(id))),
        (_, Way::With(sender)) => {
            let sent = trace.enabler(id);
            let at = sent.map_or(on.to_owned(), |sent| port(trace[sent].op));
            format!("{who} took {} from {}, at {at}.", text(sent), &names[sender])
        }
        (Op::Accept(_, Patience::Try), Way::GaveUp) => {
            format!("{who} found no message on {on}, and goes on without one.")
        }
        (_, Way::GaveUp) if event.op.can_time_out() => {
            format!("{who} stopped waiting for a message on {on}.")
        }
        (_, Way::GaveUp) => format!("{who} found {on} empty."),
        (_, Way::Closed) => format!("{who} found that {on} has no sender left."),
        (Op::Peek(_), _) => format!("{who} found that {on} still has a sender."),
        (Op::Select(_, open, _), _) => match phrase::ports(catalog, channel, open) {
            Some(open) => {
                format!("{who} stands ready at {on} for {open}. Any other guard is shut.")
            }
            None => format!("{who} stands ready at {on}."),
        },
        (Op::Reply(_, caller), _) => format!(
            "{who} replied to {} with {}.",
            &names[caller],
            trace.value_set_by(id).unwrap_or("nothing")
        ),
        (Op::Return(_), _) => format!("{who} has its reply, and returns from its call."),
        (Op::AddSender(_), _) => format!("{who} cloned a sender of {on}."),
        (Op::DropSender(_), _) => format!("{who} dropped a sender of {on}."),
        _ => format!("{who} dropped the receiver of {on}."),
    })
}
