package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
	"golang.org/x/text/width"
)

const maxFileSize = 1 << 30

var (
	errTooLarge = errors.New("the file is larger than the limit of 1 GiB")
	errBinary   = errors.New("not a text file: unpack it, or save it as CSV")
	lineEndings = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

// decode is the one place that turns a file's bytes into text: UTF-8, with \n
// line endings, and plain forms of typographic characters.
// legacy reports that the bytes were not Unicode, so that letters outside ASCII are a guess.
func decode(r io.Reader) (text string, legacy bool, err error) {
	size := int64(4096)
	if f, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > maxFileSize {
				return "", false, errTooLarge
			}
			size = info.Size() + 1
		}
	}
	limited := &io.LimitedReader{R: r, N: maxFileSize + 1}
	buffered := bufio.NewReader(limited)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", false, err
	}
	var source io.Reader = buffered
	if wide := wideEncoding(head); wide != nil {
		source = transform.NewReader(buffered, wide.NewDecoder())
	} else if bytes.IndexByte(head, 0) >= 0 {
		return "", false, errBinary
	}
	chunks, err := readChunks(source, size)
	if err != nil {
		return "", false, err
	}
	if limited.N == 0 {
		return "", false, errTooLarge
	}
	text = strings.TrimPrefix(strings.Join(chunks, ""), "\ufeff")
	if strings.Contains(text, "\x00") {
		return "", false, errBinary
	}
	if legacy = !utf8.ValidString(text); legacy {
		// Which code page hardly matters: digits and separators are ASCII in all,
		// and the Windows ones agree on dashes and the no-break space.
		if text, err = charmap.Windows1252.NewDecoder().String(text); err != nil {
			return "", false, err
		}
	}
	if strings.Contains(text, "\r") {
		text = lineEndings.Replace(text)
	}
	return unfence(strings.Map(plainRune, text)), legacy, nil
}

// readChunks reads all of r, starting with a chunk of the given size. One growing
// buffer would copy an endless stream many times before it reached the limit.
func readChunks(r io.Reader, size int64) (chunks []string, err error) {
	for ; err == nil; size = min(2*size, 1<<24) {
		var chunk strings.Builder
		chunk.Grow(int(size))
		if _, err = io.CopyN(&chunk, r, size); chunk.Len() > 0 {
			chunks = append(chunks, chunk.String())
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return chunks, nil
}

// unfence drops the Markdown fence round pasted text; every line keeps its number.
func unfence(text string) string {
	body, closed := strings.CutSuffix(strings.TrimRight(text, " \n"), "\n```")
	if start := strings.IndexByte(body, '\n'); closed && start >= 0 && strings.HasPrefix(body, "```") {
		return body[start:]
	}
	return text
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// without one by its zero bytes. It returns nil for anything else.
func wideEncoding(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostlyZero := func(half int) bool { return zeros[half] > len(head)/4 && zeros[1-half] <= len(head)/16 }
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case marked("\xff\xfe"), marked("\xfe\xff"), mostlyZero(0):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case mostlyZero(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	return nil
}

func plainRune(r rune) rune {
	switch {
	case r == '\x1a', r == '\ufeff', r == '\u2060', r >= '\u200b' && r <= '\u200f':
		return -1 // the DOS end-of-file mark, and characters without width
	case r < utf8.RuneSelf:
		return r
	case r == '\u2212', r >= '\u2010' && r <= '\u2014':
		return '-'
	case r == '\u00a0', r == '\u202f', r == '\u3000', r >= '\u2000' && r <= '\u200a':
		return ' '
	case r == '\u0085', r == '\u2028', r == '\u2029':
		return '\n'
	}
	if p := width.LookupRune(r); p.Kind() == width.EastAsianFullwidth && r != '\uff02' && r != '\uff3c' && p.Narrow() != 0 {
		return p.Narrow() // but no quote or backslash, which would end a string early
	}
	return r
}

// line is one line of a file, numbered from 1.
type line struct {
	number int
	text   string
}

func (l line) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: "+format, append([]any{l.number}, args...)...)
}

// scanner hands out the lines of a text. A copy looks ahead without consuming.
type scanner struct {
	rest   string
	number int
}

func (s *scanner) next() (l line, ok bool) {
	if s.rest == "" {
		return line{}, false
	}
	s.number++
	l.number = s.number
	l.text, s.rest, _ = strings.Cut(s.rest, "\n")
	return l, true
}

// excerpt quotes enough of s for a one-line message.
func excerpt(s string) string {
	s = strings.TrimSpace(s)
	if utf8.RuneCountInString(s) > 40 {
		return fmt.Sprintf("%.40q...", s)
	}
	return fmt.Sprintf("%q", s)
}
