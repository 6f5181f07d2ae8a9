package coating

import "github.com/amoebot-emu/amoebot/particle"

// first returns the first port that passes a test.
func first(p self, test func(self, particle.Port) bool) (particle.Port, bool) {
	for port := range p.Ports() {
		if test(p, port) {
			return port, true
		}
	}
	return 0, false
}

func isObject(p self, port particle.Port) bool { return p.Beyond(port) == particle.Object }
func inForest(p self, port particle.Port) bool { return p.Theirs(port).State != idle }
func hasChild(p self, port particle.Port) bool { return p.Theirs(port).Parent }

func canPush(p self, port particle.Port) bool {
	return p.Mine(port).Parent && p.Beyond(port) == particle.Tail
}

func canPull(p self, port particle.Port) bool {
	return port.OnTail() && hasChild(p, port) && p.Beyond(port) == particle.Contracted
}

func besideObject(p self) bool {
	_, ok := first(p, isObject)
	return ok
}

// mayContract reports whether nobody hangs on the tail, or might come to.
func mayContract(p self) bool {
	_, needed := first(p, func(p self, port particle.Port) bool {
		return port.OnTail() && hasChild(p, port) || p.Bonded(port) && !inForest(p, port)
	})
	return !needed
}

// alongSurface returns the first port past the object, clockwise if way is 1 and
// counter-clockwise if it is -1. All particles share that sense, so all travel the
// same way. One that is walled in gets a port that leads to the object.
func alongSurface(p self, way int) particle.Port {
	port, _ := first(p, func(p self, port particle.Port) bool {
		return !isObject(p, port) && isObject(p, port.Turn(-way))
	})
	return port
}
