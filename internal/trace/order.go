package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/core/action"
	"github.com/amoebot-emu/amoebot/internal/core/model"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// order checks that a trace's events could have happened in its order. The model
// cannot tell: it knows no messages, and most actions commute. A message appears
// where it was received, so its sending shows only in its clock and time.
type order struct {
	header *Header
	world  *model.World
	shares *shares // nil if particles act without them
	nodes  []node  // the coordinator, then the particles
	last   uint64  // the clock of the latest action
	// owed holds each message that must exist for an action's clock to make sense, with that action's number.
	owed    map[stamp]uint64
	actions uint64
}

// stamp identifies a message or an action.
type stamp struct {
	from  int32
	clock uint64
}

type node struct {
	known  uint64 // the highest clock of its actions and of what it has received
	acted  uint64
	sent   uint64 // the highest clock of its messages so far
	sentAt int64
	host   uint32
	placed bool // its host is known
	// asked: the coordinator has its request to contract or hand over. granted: it may expand.
	asked, granted bool
}

func newOrder(h *Header, w *model.World) *order {
	o := &order{header: h, world: w, nodes: make([]node, w.N()+1)}
	o.begin(0)
	return o
}

// begin takes the world as a start, with no message on its way and every clock at the given one.
func (o *order) begin(clock uint64) {
	for i := range o.nodes {
		o.nodes[i] = node{known: clock, acted: clock}
	}
	o.owed = map[stamp]uint64{}
	if o.node(pb.Coordinator).placed = true; !o.header.Relaxed {
		o.shares = newShares(o.world)
	}
}

func (o *order) recovery(clock uint64) string {
	if o.header.Engine != "nats" || o.header.OneClock {
		return "the run has no hosts to lose"
	}
	for _, n := range o.nodes {
		if n.known > clock {
			return fmt.Sprintf("it sets the clocks to %d, and an event with clock %d comes earlier", clock, n.known)
		}
	}
	o.begin(clock)
	return ""
}

func (o *order) node(i int32) *node { return &o.nodes[i+1] }

// check takes the next event, before the world shows it. It returns what is
// wrong, if anything, and with which particle.
func (o *order) check(e *pb.Event) (particle int32, wrong string) {
	switch a := e.Action; {
	case a != nil:
		o.actions++
		return a.Particle, o.action(a)
	case e.Delivery != nil:
		return e.Delivery.Message.To, o.delivery(e.Delivery)
	case action.IsRecovery(e.Fault):
		return pb.Coordinator, o.recovery(e.Fault.Clock)
	}
	return 0, ""
}

func (o *order) delivery(d *pb.Delivery) string {
	m := d.Message
	from, to := o.node(m.From), o.node(m.To)
	to.host, to.placed = d.Host, true
	switch {
	case d.Received < d.Sent && (o.header.OneClock || from.placed && from.host == d.Host):
		return fmt.Sprintf("it is received at %d ns, before it is sent at %d ns", d.Received, d.Sent)
	case d.Received < to.sentAt:
		return fmt.Sprintf("it is received at %d ns, but a message that its receiver sent at %d ns comes earlier", d.Received, to.sentAt)
	case m.Kind == pb.Message_GRANT && to.asked:
		return "it grants a movement that has not been committed"
	}
	from.sent, from.sentAt, to.known = max(from.sent, m.Clock), max(from.sentAt, d.Sent), max(to.known, m.Clock)
	delete(o.owed, stamp{m.From, m.Clock})
	switch m.Kind {
	case pb.Message_MOVE:
		from.asked = m.Movement.Move.Kind != pb.Move_EXPAND
		from.granted = false // that was the answer to a STAY
	case pb.Message_GRANT, pb.Message_REFUSE:
		to.asked, to.granted = false, m.Kind == pb.Message_GRANT
	}
	o.shares.deliver(m)
	return ""
}

func (o *order) action(a *pb.Action) (wrong string) {
	n := o.node(a.Particle)
	if o.header.Engine == "model" {
		n.acted = o.last // its clock counts the actions of all
	}
	if a.Clock <= n.acted && n.acted > 0 {
		return fmt.Sprintf("its clock is %d, and an action with clock %d comes earlier", a.Clock, n.acted)
	}
	if o.header.Deliveries && o.header.Engine != "model" && !Failed(a) {
		wrong = cmp.Or(o.granted(a), o.ticks(a), o.shares.act(a))
	}
	n.acted, n.known, o.last = a.Clock, max(n.known, a.Clock), a.Clock
	return wrong
}

// granted checks that a movement follows its exchange with the coordinator.
func (o *order) granted(a *pb.Action) string {
	n := o.node(a.Particle)
	if a.PassiveEffect != nil {
		n = o.node(a.Passive)
	}
	switch kind := a.Effect.Move.GetKind(); {
	case kind == pb.Move_NONE:
	case kind == pb.Move_EXPAND && !n.granted:
		return "it expands before the coordinator's grant has arrived"
	case kind != pb.Move_EXPAND && !n.asked:
		return "it moves before the coordinator has been asked"
	default:
		n.asked, n.granted = false, false
	}
	return ""
}

// ticks checks an action's Lamport clock: it is one more than that of the
// particle's last action, last message sent, or latest message received.
func (o *order) ticks(a *pb.Action) string {
	n := o.node(a.Particle)
	switch {
	case a.Effect.Move.GetKind() > pb.Move_EXPAND: // it has the clock of its proposal
	case a.Clock <= n.sent:
		return fmt.Sprintf("its clock is %d, and a message that it sent later, at clock %d, has been received already", a.Clock, n.sent)
	case a.Clock <= n.known:
		return fmt.Sprintf("its clock is %d, and it has already received a message with clock %d", a.Clock, n.known)
	case a.Clock-1 > max(n.known, n.sent):
		o.owed[stamp{a.Particle, a.Clock - 1}] = o.actions
	}
	return ""
}

// atRest checks what can be told only when every message has arrived.
func (o *order) atRest() (particle int32, wrong string) {
	if len(o.owed) == 0 {
		return 0, ""
	}
	first := slices.MinFunc(slices.Collect(maps.Keys(o.owed)), func(a, b stamp) int { return cmp.Compare(o.owed[a], o.owed[b]) })
	return first.from, fmt.Sprintf("action %d, of particle %d, comes before its cause: its clock is %d, and nothing before it has the clock %d",
		o.owed[first], first.from, first.clock+1, first.clock)
}
