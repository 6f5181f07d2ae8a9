package topology

import (
	"io"

	"github.com/amoebot-emu/amoebot/topology/internal/files"
)

// Write writes a valid shape as "csv", "tsv", "json" or "text", in a form that
// Read takes back. text is a drawing, so it keeps neither the shape's position
// nor the particles' numbers.
func Write(w io.Writer, s Shape, format string) error {
	return WriteScene(w, Scene{Shape: s}, format)
}

// WriteScene writes a valid scene as Write does a shape, in a form that ReadScene
// takes back. If a role would not come back as it is, it writes nothing and
// returns an error: a drawing, for one, holds no role but the leader's.
func WriteScene(w io.Writer, s Scene, format string) error {
	if err := s.Validate(); err != nil {
		return err
	}
	f := files.Scene{Shape: make([]files.Place, len(s.Shape)), Roles: s.Roles, Where: s.describe}
	for i, p := range s.Shape {
		f.Shape[i] = files.Place{Head: files.Node(p.Head), Tail: files.Node(p.Tail)}
	}
	for _, v := range s.Objects {
		f.Objects = append(f.Objects, files.Node(v))
	}
	return files.Write(w, f, format)
}
