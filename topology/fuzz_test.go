package topology

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func addShapeFiles(f *testing.F) {
	for _, text := range pairFiles {
		f.Add(text)
	}
	for text := range badFiles {
		f.Add(text[:min(len(text), 500)])
	}
	f.Add("Title\n → o\no . ↖\n o ←\n")
}

// fuzzShapes checks that a parser gives a one-line error, or a valid shape that
// survives being written and read again.
func fuzzShapes(f *testing.F, parse func(text string) (Shape, error)) {
	addShapeFiles(f)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := parse(text)
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		require.Equal(t, s, read(t, written(t, s, "csv")))
	})
}

func fuzzParser(f *testing.F, parse func(string, *collector) error) {
	fuzzShapes(f, func(file string) (Shape, error) {
		return readFile(strings.NewReader(file), "f", func(text string) (Shape, error) { return collect(text, parse) })
	})
}

func FuzzTable(f *testing.F)   { fuzzParser(f, parseShapeTable) }
func FuzzJSON(f *testing.F)    { fuzzParser(f, parseJSON) }
func FuzzDrawing(f *testing.F) { fuzzParser(f, parseDrawing) }

func FuzzRead(f *testing.F) {
	fuzzShapes(f, func(text string) (Shape, error) { return Read(strings.NewReader(text), "f") })
}

func FuzzDecode(f *testing.F) {
	addShapeFiles(f)
	f.Add("\xff\xfe0\x00\r\x00")
	f.Fuzz(func(t *testing.T, file string) {
		if text, err := decode(strings.NewReader(file)); err == nil {
			require.True(t, utf8.ValidString(text))
			require.False(t, strings.ContainsAny(text, "\r\x00\ufeff"))
		}
	})
}

func FuzzGraph(f *testing.F) {
	for _, text := range pathFiles {
		f.Add(text)
	}
	for text := range badGraphs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if g, err := ReadGraph(strings.NewReader(text), "g", 1); err != nil {
			require.NotContains(t, err.Error(), "\n")
		} else {
			require.NoError(t, g.Validate())
		}
	})
}
