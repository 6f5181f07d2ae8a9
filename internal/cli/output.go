package cli

import (
	"errors"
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
	flags := os.O_WRONLY
	if statErr != nil {
		flags |= os.O_CREATE | os.O_EXCL
	}
	f, err := os.OpenFile(name, flags, 0o644)
	if errors.Is(err, os.ErrExist) {
		return nil // a link to a file that is yet to be made
	}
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
