package action

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"strings"
)

// Layout describes the bytes of a memory or slot type, so that engines can copy
// and compare values, and traces can name their parts, without knowing the type.
type Layout struct {
	Size    int
	Fields  []Field
	padding []int
}

// Field is one number or flag in a Layout.
type Field struct {
	Name   string // dotted path, such as "agents[1].phase"
	Offset int
	Size   int
	Kind   reflect.Kind
	Names  []string // by value, for a one-byte type with a String method; "" where it has none
}

// maxSize keeps the largest message, a handover with eight slots, far below
// the 1 MB that a NATS server accepts by default.
const maxSize = 16 << 10

// maxTransformed is the most that Then and the transformations make of a layout.
const maxTransformed = 8 * maxSize

// LayoutOf describes t, and refuses any type whose size is not constant.
func LayoutOf(t reflect.Type) (Layout, error) {
	l := Layout{Size: int(t.Size())}
	if l.Size > maxSize {
		return l, fmt.Errorf("%v takes %d bytes; the limit is %d", t, l.Size, maxSize)
	}
	if err := l.add(t, "", 0); err != nil {
		return l, fmt.Errorf("%v: %w", t, err)
	}
	l.findPadding()
	return l, nil
}

func (l *Layout) add(t reflect.Type, name string, offset int) error {
	switch k := t.Kind(); {
	case k == reflect.Struct:
		for f := range t.Fields() {
			if err := l.add(f.Type, strings.TrimPrefix(name+"."+f.Name, "."), offset+int(f.Offset)); err != nil {
				return err
			}
		}
	case k == reflect.Array:
		for i := range t.Len() {
			if err := l.add(t.Elem(), fmt.Sprintf("%s[%d]", name, i), offset+i*int(t.Elem().Size())); err != nil {
				return err
			}
		}
	case k >= reflect.Bool && k <= reflect.Float64 && k != reflect.Uintptr:
		if name == "" {
			name = "value"
		}
		l.Fields = append(l.Fields, Field{name, offset, int(t.Size()), k, valueNames(t)})
	default:
		return fmt.Errorf("field %q is of kind %v; constant memory allows only booleans, numbers, arrays and structs", name, k)
	}
	return nil
}

func valueNames(t reflect.Type) []string {
	v := reflect.New(t)
	s, ok := v.Interface().(fmt.Stringer)
	if !ok || t.Size() != 1 || t.Kind() == reflect.Bool {
		return nil
	}
	var names []string
	number := v.Elem()
	for i := range 256 {
		if number.CanInt() {
			number.SetInt(int64(int8(i)))
		} else {
			number.SetUint(uint64(i))
		}
		names = append(names, orEmpty(s.String))
	}
	for len(names) > 0 && names[len(names)-1] == "" {
		names = names[:len(names)-1]
	}
	return names
}

// orEmpty calls a String method, which may well panic on a value that its type never has.
func orEmpty(f func() string) string {
	defer func() { _ = recover() }()
	return f()
}

func (l *Layout) findPadding() {
	used := make([]bool, l.Size)
	for _, f := range l.Fields {
		for i := range f.Size {
			used[f.Offset+i] = true
		}
	}
	l.padding = nil
	for i, u := range used {
		if !u {
			l.padding = append(l.padding, i)
		}
	}
}

// clean zeroes the bytes between fields, which Go leaves undefined.
func (l *Layout) clean(b []byte) {
	for _, i := range l.padding {
		b[i] = 0
	}
}

func (l *Layout) align() int {
	a := 1
	for _, f := range l.Fields {
		a = max(a, f.Size)
	}
	return a
}

// extend appends part to l and returns its offset.
func (l *Layout) extend(part Layout, prefix string) uintptr {
	roundUp := func(n, to int) int { return (n + to - 1) / to * to }
	offset := roundUp(l.Size, part.align())
	for _, f := range part.Fields {
		f.Name, f.Offset = prefix+f.Name, f.Offset+offset
		l.Fields = append(l.Fields, f)
	}
	l.Size = roundUp(offset+part.Size, l.align())
	l.findPadding()
	return uintptr(offset)
}

// Value returns the field of b as a bool, int64, uint64 or float64, or by name as a string.
func (f Field) Value(b []byte) any {
	b = b[f.Offset : f.Offset+f.Size]
	if int(b[0]) < len(f.Names) && f.Names[b[0]] != "" {
		return f.Names[b[0]]
	}
	var u uint64
	for i, c := range b {
		u |= uint64(c) << (8 * i)
	}
	switch {
	case f.Kind == reflect.Bool:
		return u != 0
	case f.Kind <= reflect.Int64:
		shift := 64 - 8*f.Size
		return int64(u) << shift >> shift
	case f.Kind == reflect.Float32:
		return float64(math.Float32frombits(uint32(u)))
	case f.Kind == reflect.Float64:
		return math.Float64frombits(u)
	}
	return u
}

// Format lists the fields of b that are not zero.
func (l *Layout) Format(b []byte) string {
	var parts []string
	for _, f := range l.Fields {
		if !IsZero(b[f.Offset : f.Offset+f.Size]) {
			parts = append(parts, fmt.Sprintf("%s=%v", f.Name, f.Value(b)))
		}
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// IsZero reports whether b holds only zeros.
func IsZero(b []byte) bool {
	for ; len(b) >= 4; b = b[4:] {
		if binary.NativeEndian.Uint32(b) != 0 {
			return false
		}
	}
	for _, c := range b {
		if c != 0 {
			return false
		}
	}
	return true
}
