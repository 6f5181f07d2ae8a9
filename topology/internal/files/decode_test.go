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
		data, err := load(strings.NewReader(file))
		if err != nil {
			return
		}
		for text := range readings(data) {
			require.True(t, utf8.ValidString(text.plain))
			require.False(t, strings.ContainsAny(text.plain, "\r\x00\ufeff"))
		}
	})
}
