package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// outputFile is created at the first write, so that a command that has nothing to
// write leaves an older file alone. A pipe may block it for ever, but only until ctx is done.
type outputFile struct {
	ctx  context.Context
	name string

	file *os.File
	pipe bool // or a device
	err  error
}

const (
	// pipeGrace is how long a reader may take for a pipePart once the command should end.
	pipeGrace = time.Second
	pipePart  = 16 << 10
)

func (f *outputFile) Write(b []byte) (n int, err error) {
	if f.file == nil && f.err == nil {
		f.err = f.open()
	}
	if f.err == nil && !f.pipe {
		return f.file.Write(b)
	}
	for f.err == nil && n < len(b) {
		part := bytes.Clone(b[n:min(n+pipePart, len(b))]) // the write may outlast this call
		if f.err = f.await(func() error { _, err := f.file.Write(part); return err }); f.err == nil {
			n += len(part)
		}
	}
	return n, f.err
}

func (f *outputFile) open() error {
	info, err := os.Stat(f.name)
	f.pipe = err == nil && !info.Mode().IsRegular()
	var file *os.File
	if err := f.await(func() (err error) {
		file, err = os.OpenFile(f.name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o644)
		return err
	}); err != nil {
		return err
	}
	f.file = file
	return nil
}

// await abandons a call that a pipe blocks, since not every system can interrupt one.
func (f *outputFile) await(call func() error) error {
	if !f.pipe {
		return call()
	}
	done := make(chan error, 1)
	go func() { done <- call() }()
	select {
	case err := <-done:
		return err
	case <-f.ctx.Done():
	}
	select {
	case err := <-done:
		return err
	case <-time.After(pipeGrace):
		return fmt.Errorf("nobody reads %s: %w", f.name, context.Cause(f.ctx))
	}
}

// Close does nothing to a file that has not been written.
func (f *outputFile) Close() error {
	if f.file == nil {
		return nil
	}
	return f.file.Close()
}

func createWith(ctx context.Context, name string, write func(io.Writer) error) error {
	f := &outputFile{ctx: ctx, name: name}
	return errors.Join(write(f), f.Close())
}
