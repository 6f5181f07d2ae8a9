package queue

import (
	"cmp"
	"log/slog"
	"maps"
	"slices"
)

// roster is the hosts that have answered. Its time is counted in beats, so a search
// that was suspended finds no host overdue.
type roster struct {
	wanted int
	log    *slog.Logger
	hosts  map[string]*host
	// members are those that work. The others are spares.
	members []string
	begun   bool
	// short counts the beats for which there have been too few, and most is the most before the search has begun.
	short, most int
}

type host struct {
	presence
	silent int
}

func (h *host) able() bool {
	return h.Workers > 0 && h.Refusal == "" && !h.Leaving && h.silent < absentBeats
}

func (r *roster) note(p presence) {
	old := cmp.Or(r.hosts[p.ID], new(host))
	if p.Refusal != "" && old.Refusal == "" {
		r.log.Warn("refused a host", "host", p.Name, "cause", p.Refusal)
	}
	for _, warning := range p.Warnings {
		if !slices.Contains(old.Warnings, warning) {
			r.log.Warn(warning, "host", p.Name)
		}
	}
	p.Leaving = p.Leaving || old.Leaving // an earlier answer may come later
	r.hosts[p.ID] = &host{presence: p}
}

// beat lets one pass, and fills the places that are free.
func (r *roster) beat() {
	var spares []*host
	for id, h := range r.hosts {
		h.silent++
		switch at := slices.Index(r.members, id); {
		case at >= 0 && !h.able():
			r.log.Warn("lost a host", "host", h.Name)
			r.members = slices.Delete(r.members, at, at+1)
		case at < 0 && h.able():
			spares = append(spares, h)
		}
	}
	if r.short++; !r.begun && len(spares) > r.most {
		r.short, r.most = 0, len(spares)
	}
	if !r.begun && len(spares) < r.wanted {
		return
	}
	slices.SortFunc(spares, func(a, b *host) int { return cmp.Or(a.Load-b.Load, b.Workers-a.Workers) })
	for _, h := range spares[:min(len(spares), r.wanted-len(r.members))] {
		if r.members = append(r.members, h.ID); r.begun {
			r.log.Info("a host joins", "host", h.Name)
		}
	}
	if r.begun = true; len(r.members) > 0 {
		r.short = 0
	}
}

func (r *roster) workers() (count int) {
	for _, id := range r.members {
		count += r.hosts[id].Workers
	}
	return count
}

// vanished returns the name of a host that has fallen silent without a farewell.
func (r *roster) vanished(id string) (name string, ok bool) {
	h := r.hosts[id]
	if h == nil || h.Leaving || h.silent < progressBeats {
		return "", false
	}
	return h.Name, true
}

func (r *roster) able() (count int) {
	for h := range maps.Values(r.hosts) {
		if h.able() {
			count++
		}
	}
	return count
}
