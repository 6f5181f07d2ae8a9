package action

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type colour int8

func (c colour) String() string { return [...]string{"red", "green"}[c] }

type padded struct {
	Flag  bool
	Count int32
	Pair  [2]struct {
		Colour colour
		Small  uint16
	}
	Real float64
}

func TestLayoutNamesEveryFieldAndFindsThePadding(t *testing.T) {
	l, names := layout[padded](t), []string{"red", "green"}
	assert.Equal(t, []Field{
		{"Flag", 0, 1, reflect.Bool, nil}, {"Count", 4, 4, reflect.Int32, nil},
		{"Pair[0].Colour", 8, 1, reflect.Int8, names}, {"Pair[0].Small", 10, 2, reflect.Uint16, nil},
		{"Pair[1].Colour", 12, 1, reflect.Int8, names}, {"Pair[1].Small", 14, 2, reflect.Uint16, nil},
		{"Real", 16, 8, reflect.Float64, nil},
	}, l.Fields)
	assert.Equal(t, []int{1, 2, 3, 9, 13}, l.padding)
}

func TestLayoutRefusesWhatCouldGrowOrPoint(t *testing.T) {
	for want, v := range map[string]any{
		`field "A[0].P" is of kind ptr`: struct{ A [1]struct{ P *int } }{},
		"kind slice":                    []int{},
		"kind string":                   "",
		"kind uintptr":                  uintptr(0),
		"the limit is 16384":            [maxSize + 1]byte{},
	} {
		_, err := LayoutOf(reflect.TypeOf(v))
		assert.ErrorContains(t, err, want)
	}
}

func TestValuesReadAsTheAlgorithmWroteThem(t *testing.T) {
	v := padded{Flag: true, Count: -7, Real: 0.5}
	v.Pair[0].Colour, v.Pair[1].Colour, v.Pair[1].Small = 1, -2, 65535
	f := frame(&Program{Memory: layout[padded](t), Act: func(f *Frame, _ Offsets) { *Memory[padded](f, 0) = v }}, NoTail, nil)
	require.True(t, f.Run())
	assert.Equal(t, "{Flag=true Count=-7 Pair[0].Colour=green Pair[1].Colour=-2 Pair[1].Small=65535 Real=0.5}", f.Program.Memory.Format(f.Memory))
	assert.Equal(t, v, Decode[padded](append([]byte{0}, f.Memory...), 1), "from an odd address")
}

func TestPaddingIsNoChange(t *testing.T) {
	var dirty [24]byte
	dirty[1], dirty[13] = 0xff, 0xff
	l := layout[padded](t)
	f := frame(&Program{Memory: l, Slot: l, Act: func(f *Frame, _ Offsets) {
		*Memory[[24]byte](f, 0) = dirty
		setMine(f, 0, 0, dirty)
	}}, NoTail, nil)
	assert.False(t, f.Run())
}

func TestIsZeroSeesEveryByte(t *testing.T) {
	for n := range 10 {
		assert.True(t, IsZero(make([]byte, n)))
		for i := range n {
			b := bytes.Repeat([]byte{0}, n)
			b[i] = 1
			assert.False(t, IsZero(b), b)
		}
	}
}

func TestSignatureCarriesTheLayouts(t *testing.T) {
	p := &Program{Name: "test", Memory: layout[padded](t), Slot: layout[colour](t)}
	described, err := Described(p.Signature())
	require.NoError(t, err)
	assert.Equal(t, []Layout{p.Memory, p.Slot}, []Layout{described.Memory, described.Slot})

	found, err := Find([]*Program{{Name: "other"}, p}, p.Signature())
	require.NoError(t, err)
	assert.Same(t, p, found)

	changed := p.Signature()
	changed.Slot.Fields[0].Offset++
	_, err = Find([]*Program{p}, changed)
	assert.ErrorContains(t, err, "has other memories")
	_, err = Described(changed)
	assert.ErrorContains(t, err, "does not fit")
}
