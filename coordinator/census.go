package coordinator

import pb "github.com/amoebot-emu/amoebot/proto"

// Census tells when a run on several processes has come to rest, by counting
// messages. Entry i is the latest report of process i, or nil.
//
// A process reports only when it has nothing to do, and only a message gives it
// something. So if every process had, by its report, received all that the others
// had sent it by theirs, then none of them can have been woken since.
type Census []*pb.Report

// Quiet reports whether no message is in flight and no particle can act.
func (c Census) Quiet() bool {
	for _, r := range c {
		if len(r.GetSent()) != len(c) || len(r.GetReceived()) != len(c) {
			return false
		}
	}
	for i, from := range c {
		for j, to := range c {
			if from.Sent[j] != to.Received[i] {
				return false
			}
		}
	}
	return true
}

// Messages returns how many messages the reports count as sent, without activations.
func (c Census) Messages() uint64 {
	var all, activations uint64
	for _, r := range c {
		for _, sent := range r.GetSent() {
			all += sent
		}
		activations += r.GetActivations()
	}
	return all - min(all, activations) // a sender's report may be older than its receiver's
}
