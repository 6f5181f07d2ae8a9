package election

// The inner/outer boundary test. The turns of a cycle add up to +6 on the outer
// boundary and to -6 on an inner one: 1 and 4 modulo 5.

const outerSum = 1

func (t *turn) addTurn(sum uint8) uint8 { return uint8((int8(sum) + t.Turn + 5) % 5) }

func (t *turn) takeAngle(k token) bool {
	switch {
	case !t.Phase.candidate():
		return t.pass(&t.out.Forward, token{angle, t.addTurn(k.Sum)})
	case k.Sum == outerSum:
		t.p.Note("agent %d takes the angle token: its boundary is the outer one, so it leads", t.id)
		t.next(elected)
		t.p.Lead()
	default:
		t.p.Note("agent %d takes the angle token: its boundary is an inner one, so it withdraws", t.id)
		t.next(withdrawn)
	}
	return true
}
