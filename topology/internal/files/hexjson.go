package files

import (
	"encoding/json"
	"errors"
	"fmt"
)

// hexes reads a HexJSON file, whose layout may stand after its hexes and so is known
// only now. start is the offset of the object of hexes.
func (r *jsonReader) hexes(c *collector, layout string, start int) error {
	switch {
	case offsetSystems[layout] == nil && (layout != "" || c.system == ""):
		return fmt.Errorf(`HexJSON's "layout" is %s, not odd-r, even-r, odd-q or even-q`, excerpt(layout))
	case len(c.Objects) > 0:
		return errors.New(`HexJSON has no list "objects": give those hexes the role object`)
	case layout != "":
		if err := c.fix(layout, "this HexJSON file"); err != nil {
			return err
		}
	}
	r.restart(start)
	if token, _ := r.Token(); token != json.Delim('{') {
		return errors.New(`HexJSON's "hexes" is not an object with a member for each hex`)
	}
	return r.members(func(string) error { return r.particle(c) })
}
