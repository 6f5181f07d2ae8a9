package picture

import (
	"fmt"

	"github.com/amoebot-emu/amoebot/topology"
)

const (
	maxHeight = 520.0
	maxScale  = 28.0
)

// panel is the particles of a scene at one moment, among its objects.
type panel struct {
	titles  []string
	scene   topology.Scene
	place   func(i int) topology.Place
	colour  func(i int) string
	crashed func(i int) bool

	// frame sets these.
	box   box
	scale float64
}

func (p *panel) frame() {
	b := nothing
	for i := range p.scene.Shape {
		at := p.place(i)
		b = b.with(at.Head).with(at.Tail)
	}
	p.box = b.withObjects(p.scene.Objects, len(p.scene.Shape))
	p.scale = min(maxScale, (width-2*margin)/p.box.width(), maxHeight/p.box.height())
}

func (p *panel) height() float64 { return margin*float64(len(p.titles)+1) + p.scale*p.box.height() }

func (p *panel) draw(c *canvas) {
	bottom := c.y + p.height()
	for _, title := range p.titles {
		c.text(margin, title)
	}
	spare := width - p.scale*p.box.width()
	fmt.Fprintf(c, "<g transform=\"translate(%.1f %.1f) scale(%.5g)\" stroke-width=\".3\">\n", spare/2, c.y+margin/2, p.scale)
	// A wall that goes on runs off the picture's edges.
	shown := p.box.grown(spare/2/p.scale+0.5, 0)
	for _, o := range p.scene.Objects {
		if x, y := p.point(o); shown.holds(o) {
			drawObject(c, x, y)
		}
	}
	for i := range p.scene.Shape {
		p.particle(c, i)
	}
	fmt.Fprintln(c, "</g>")
	c.y = bottom
}

func (p *panel) point(n topology.Node) (x, y float64) {
	x, y = plane(n)
	return x - p.box.left, y - p.box.top
}

func (p *panel) particle(c *canvas, i int) {
	at, colour, role := p.place(i), p.colour(i), ""
	x, y := p.point(at.Head)
	if at.Expanded() {
		tx, ty := p.point(at.Tail)
		fmt.Fprintf(c, `<path d="M%.2f %.2fL%.2f %.2f" stroke="%s"/><circle cx="%.2[3]f" cy="%.2[4]f" r=".28" fill="%[5]s"/>`, x, y, tx, ty, colour)
	}
	if roles := p.scene.Roles; roles != nil && roles[i] != "" {
		role = ", role " + escape(roles[i])
	}
	fmt.Fprintf(c, "<circle cx=\"%.2f\" cy=\"%.2f\" r=\".42\" fill=\"%s\"><title>%d at %v%s</title></circle>\n", x, y, colour, i, at.Head, role)
	if p.crashed(i) {
		drawCrash(c, x, y)
	}
}
