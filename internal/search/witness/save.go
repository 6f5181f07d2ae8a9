package witness

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/amoebot-emu/amoebot/internal/trace"
	pb "github.com/amoebot-emu/amoebot/proto"
)

// Save writes the run as a trace into dir, and returns the file's name. That
// comes from the run itself, so one failure never overwrites another.
func (w *Witness) Save(dir string) (string, error) {
	h := trace.NewHeader(w.World(), w.Engine)
	h.Relaxed, h.RecordedCoins = w.Relaxed, true
	if w.Loop > 0 {
		h.Note = fmt.Sprintf("the last %d actions can be repeated for ever", w.Loop)
	}
	sum := sha256.New()
	add := func(b []byte, _ error) { sum.Write(b) } // the writer reports what cannot be encoded
	add(h.MarshalVT())
	for _, e := range w.Events {
		add(e.MarshalVT())
	}
	name := filepath.Join(dir, fmt.Sprintf("%s-%x.trace", w.Program.Name, sum.Sum(nil)[:4]))
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	out, err := trace.Create(name, h)
	if err != nil {
		return "", err
	}
	for _, e := range w.Events {
		err = cmp.Or(err, out.Event(nil, e))
	}
	if err := cmp.Or(err, out.Event(nil, &pb.Event{Violation: w.Violation}), out.Close("")); err != nil {
		return "", err
	}
	return name, nil
}
