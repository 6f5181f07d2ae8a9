package files

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func FuzzDecode(f *testing.F) {
	f.Add("\ufeffx,y\r\n3,\u22121\r")
	f.Add("Gr\xf6\xdfe\n\x83\x7c")
	f.Add("\xff\xfe0\x00\r\x00")
	f.Fuzz(func(t *testing.T, file string) {
		if text, _, err := decode(strings.NewReader(file)); err == nil {
			require.True(t, utf8.ValidString(text))
			require.False(t, strings.ContainsAny(text, "\r\x00\ufeff"))
		}
	})
}
