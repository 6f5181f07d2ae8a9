package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
)

// checkOutput refuses, before any work is done, a file that cannot be written or
// that is one of the command's other files. An empty name is no file.
func checkOutput(name string, others ...string) error {
	if name == "" {
		return nil
	}
	info, statErr := os.Stat(name)
	for _, other := range others {
		if other == "" {
			continue
		}
		otherInfo, err := os.Stat(other)
		if other == "-" {
			otherInfo, err = os.Stdin.Stat()
		}
		if filepath.Clean(name) == filepath.Clean(other) || statErr == nil && err == nil && info.Mode().IsRegular() && os.SameFile(info, otherInfo) {
			return usage("%s would be overwritten, and the command needs it; choose another name for the output", name)
		}
	}
	if statErr == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil // opening a pipe or a device has effects of its own
	}
	f, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE, 0o644)
	if err != nil {
		return usage("cannot write %w", err)
	}
	if err := f.Close(); err != nil || statErr == nil {
		return err
	}
	return os.Remove(name)
}

// warn tells the user of things that do not stop the command, once each.
func (c *cli) warn(warnings ...string) {
	for _, text := range warnings {
		c.watch.Warn(text, text)
	}
}

func createWith(name string, write func(io.Writer) error) error {
	f, err := os.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}

// lazyFile creates its file at the first write, so that a refusal leaves an older one alone.
type lazyFile struct {
	ctx  context.Context
	name string
	file *os.File
}

func (f *lazyFile) Write(b []byte) (n int, err error) {
	if err = context.Cause(f.ctx); err == nil && f.file == nil {
		f.file, err = os.Create(f.name)
	}
	if err != nil {
		return 0, err
	}
	return f.file.Write(b)
}
