package cli

import (
	"cmp"
	"context"
	"io"
	"os"

	"github.com/amoebot-emu/amoebot/internal/run"
)

// read opens a user's file, or standard input for "-".
func (c *cli) read(name string, parse func(io.Reader) error) error {
	if name == "-" {
		return c.readStdin(parse)
	}
	f, err := os.Open(name)
	if err != nil {
		return run.Bad(err)
	}
	defer f.Close()
	return parse(f)
}

// open is read for a file that must stay open. The caller closes it.
func (c *cli) open(name string) (io.ReadCloser, error) {
	if name == "-" {
		return io.NopCloser(c.stdin), nil
	}
	f, err := os.Open(name)
	return f, run.Bad(err)
}

// readStdin ends on Ctrl-C, even if a terminal or a pipe never does.
func (c *cli) readStdin(parse func(io.Reader) error) error {
	if f, ok := c.stdin.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return parse(f)
		}
	}
	r, w := io.Pipe()
	defer r.Close()
	defer context.AfterFunc(c.ctx, func() { r.Close() })()
	go func() {
		_, err := io.Copy(w, c.stdin)
		w.CloseWithError(err)
	}()
	err := parse(r)
	return cmp.Or(context.Cause(c.ctx), err)
}

// reread is read for those who read twice. What comes through a pipe goes into a temporary file first.
func (c *cli) reread(name string, parse func(io.ReadSeeker) error) error {
	return c.read(name, func(in io.Reader) error {
		if f, ok := in.(*os.File); ok {
			if at, err := f.Seek(0, io.SeekCurrent); err == nil && at == 0 {
				return parse(f)
			}
		}
		spool, err := os.CreateTemp("", "amoebot-*.trace")
		if err != nil {
			return err
		}
		defer os.Remove(spool.Name())
		defer spool.Close()
		if _, err := io.Copy(spool, in); err != nil {
			return err
		}
		if _, err := spool.Seek(0, io.SeekStart); err != nil {
			return err
		}
		return parse(spool)
	})
}

// sizeOf returns the size of a file, or -1 for any other input.
func sizeOf(in io.Reader) int64 {
	if f, ok := in.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return -1
}
