// Package example lets an Example function call particletest, though it has no test to hand over.
package example

import (
	"context"
	"fmt"
	"testing"
)

// T stands in for a test, and prints what that would report.
type T struct{ testing.TB }

// Context never ends.
func (T) Context() context.Context { return context.Background() }

// Helper does nothing.
func (T) Helper() {}

// Logf prints.
func (T) Logf(format string, args ...any) { fmt.Printf(format+"\n", args...) }

// Fatalf prints, and unlike a test's it returns.
func (t T) Fatalf(format string, args ...any) { t.Logf(format, args...) }
