package trace

import "testing"

const (
	Start     = len(magic) + 2
	FrameSize = frameSize
)

var AppendBlock = appendBlock

// SmallBlocks makes writers fill many blocks until the test ends.
func SmallBlocks(t testing.TB, size int) {
	usual := blockSize
	blockSize = size
	t.Cleanup(func() { blockSize = usual })
}
