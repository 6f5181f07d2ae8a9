package energy

import "github.com/amoebot-emu/amoebot/particle"

func start(p particle.Start[memory, link]) {
	if p.Role() == "root" {
		*p.Memory() = memory{Root: true, Joined: true}
		publish(p.Self, 0)
	}
}

func act(p self) {
	m := p.Memory()
	if !m.Joined {
		join(p)
		return
	}
	battery := int(m.Battery)
	if !m.Root {
		battery = int(p.Mine(m.Parent).Battery)
	}
	signal(p, battery)
	battery = share(p, battery)
	battery = use(p, battery)
	publish(p.Self, battery)
}

func join(p self) {
	for port := range p.Ports() {
		if p.Theirs(port).Joined {
			p.Note("joins the forest")
			*p.Memory() = memory{Joined: true, Parent: port}
			publish(p.Self, 0)
			return
		}
	}
}

// signal passes stress up the tree, and inhibition down.
func signal(p self, battery int) {
	m := p.Memory()
	m.Stress = battery < demand.Of(p)
	m.Met = m.Met || !m.Stress
	for port := range p.Ports() {
		m.Stress = m.Stress || p.Theirs(port).Stress
	}
	if m.Root {
		m.Inhibit = m.Stress
	} else {
		m.Inhibit = p.Theirs(m.Parent).Inhibit
	}
}

// share charges a root from the source, and then one child. It returns what is left.
func share(p self, battery int) int {
	full, portion := capacity.Of(p), rate.Of(p)
	if gain := min(portion, full-battery); p.Memory().Root && gain > 0 {
		p.Note("gains %d", gain)
		p.Count("gained", gain)
		battery += gain
	}
	hungry := make([]particle.Port, 0, 6)
	for port := range p.Ports() {
		if l := p.Theirs(port); l.Parent && int(l.Battery) < full {
			hungry = append(hungry, port)
		}
	}
	if battery < portion || len(hungry) == 0 {
		return battery
	}
	port := hungry[p.Choose(len(hungry))]
	child := p.Theirs(port)
	gift := min(portion, full-int(child.Battery))
	p.Note("gives %d to a child", gift)
	child.Battery += int32(gift)
	p.SetTheirs(port, child)
	return battery - gift
}

// use spends the demand if it may. It returns what is left.
func use(p self, battery int) int {
	m, cost := p.Memory(), demand.Of(p)
	if m.Inhibit || battery < cost {
		return battery
	}
	p.Note("spends %d", cost)
	p.Count("spent", cost)
	m.Spent = true
	m.Beat = m.Root && !m.Beat
	return battery - cost
}

// publish shows the flags to the neighbours, and puts the battery where it lives.
func publish(p particle.Self[memory, link], battery int) {
	m := p.Memory()
	if m.Root {
		m.Battery = int32(battery)
	}
	for port := range p.Ports() {
		l := link{Joined: true, Inhibit: m.Inhibit}
		if !m.Root && port == m.Parent {
			l.Parent, l.Stress, l.Battery = true, m.Stress, int32(battery)
		}
		p.SetMine(port, l)
	}
}
