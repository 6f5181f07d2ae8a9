package viewer

import (
	"fmt"
	"os"
)

// spill is a temporary file, made when first needed, for the chunks of a trace
// that do not fit in memory.
type spill struct {
	file *os.File
	size int64
}

type extent struct{ offset, size int64 }

func (s *spill) put(b []byte) (at extent, err error) {
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "amoebot-view"); err == nil {
			_ = os.Remove(s.file.Name()) // where the system allows this, not even a crash leaves it behind
		}
	}
	if err == nil {
		_, err = s.file.Write(b)
	}
	if err != nil {
		return at, fmt.Errorf("the trace does not fit in memory, and a temporary file failed: %w", err)
	}
	at = extent{s.size, int64(len(b))}
	s.size += at.size
	return at, nil
}

func (s *spill) get(at extent) ([]byte, error) {
	b := make([]byte, at.size)
	_, err := s.file.ReadAt(b, at.offset)
	return b, err
}

func (s *spill) close() error {
	if s == nil || s.file == nil {
		return nil
	}
	defer os.Remove(s.file.Name())
	return s.file.Close()
}
