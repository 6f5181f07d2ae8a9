package cli

import (
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress is a bar on standard error if that is a terminal, and otherwise nothing.
type progress struct {
	bar  *progressbar.ProgressBar
	next time.Time
}

// newProgress returns a bar that goes up to total, or a spinner for -1.
func (c *cli) newProgress(total int64) *progress {
	f, ok := c.stderr.(*os.File)
	if !ok || !term.IsTerminal(int(f.Fd())) || os.Getenv("TERM") == "dumb" {
		return &progress{}
	}
	return &progress{next: time.Now().Add(200 * time.Millisecond), bar: progressbar.NewOptions64(total,
		progressbar.OptionSetWriter(f), progressbar.OptionSetWidth(20), progressbar.OptionSetPredictTime(false),
		progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetSpinnerChangeInterval(0))}
}

// set shows how much is done. It is cheap, but not safe for concurrent use.
func (p *progress) set(done int64, describe func() string) {
	if p.bar == nil || time.Now().Before(p.next) {
		return
	}
	p.next = time.Now().Add(100 * time.Millisecond)
	p.bar.Describe(describe())
	if total := p.bar.GetMax64(); total > 0 {
		done = min(done, total-1) // a full bar stops drawing
	}
	_ = p.bar.Set64(done) // nothing depends on the drawing
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
