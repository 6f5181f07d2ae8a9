package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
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

// doubleByte are the code pages in which a character's second byte may look like
// ASCII's | or \, or a bracket.
var doubleByte = []encoding.Encoding{japanese.ShiftJIS, simplifiedchinese.GBK, traditionalchinese.Big5}

// source is a file as text: UTF-8, with \n line endings.
type source struct {
	exact  string // for formats that only programs write
	plain  string // with plain forms of typographic characters
	legacy bool   // the bytes were not Unicode, so letters outside ASCII are a guess
}

// load returns a file's bytes, with UTF-16 and UTF-32 turned into UTF-8. With
// errBinary it returns at least their start.
func load(r io.Reader) (data string, err error) {
	size := int64(4096)
	if f, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > maxFileSize {
				return "", errTooLarge
			}
			size = info.Size() + 1
		}
	}
	limited := &io.LimitedReader{R: r, N: maxFileSize + 1}
	buffered := bufio.NewReader(limited)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	var in io.Reader = buffered
	if wide := wideEncoding(head); wide != nil {
		in = transform.NewReader(buffered, wide.NewDecoder())
	} else if bytes.IndexByte(head, 0) >= 0 {
		return string(head), errBinary
	}
	chunks, err := readChunks(in, size)
	if err != nil {
		return "", err
	}
	if limited.N == 0 {
		return "", errTooLarge
	}
	data = strings.TrimPrefix(strings.Join(chunks, ""), "\ufeff")
	if strings.Contains(data, "\x00") {
		return data, errBinary
	}
	return data, nil
}

// readings yields the texts that data may be: one if it is UTF-8. No file says which
// legacy code page it has, so then the parser must tell them apart.
func readings(data string) iter.Seq[source] {
	return func(yield func(source) bool) {
		if utf8.ValidString(data) {
			yield(newSource(data, false))
			return
		}
		// This stands for all pages of one byte a character: digits and separators are
		// ASCII in all, and the Windows ones agree on dashes and the no-break space.
		text, _ := charmap.Windows1252.NewDecoder().String(data) // these decoders replace what is invalid
		if !yield(newSource(text, true)) {
			return
		}
		for _, page := range doubleByte {
			text, _ := page.NewDecoder().String(data)
			if !strings.ContainsRune(text, utf8.RuneError) && !yield(newSource(text, true)) {
				return
			}
		}
	}
}

func newSource(text string, legacy bool) source {
	if strings.Contains(text, "\r") {
		text = lineEndings.Replace(text)
	}
	return source{unfence(text), unfence(strings.Map(plainRune, text)), legacy}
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

// nextRow returns the next line that is neither a comment nor blank, and stops at one
// that is too long for a row.
func (s *scanner) nextRow() (l line, ok bool) {
	for l, ok = s.next(); ok && len(l.text) <= maxRowLength; l, ok = s.next() {
		if _, is := comment(l.text); !is && !blank(l.text) {
			return l, true
		}
	}
	return line{}, false
}

func (s *scanner) countRows() (count int) {
	for _, ok := s.nextRow(); ok; _, ok = s.nextRow() {
		count++
	}
	return count
}

// excerpt quotes enough of s for a one-line message.
func excerpt(s string) string {
	s = strings.TrimSpace(s)
	if utf8.RuneCountInString(s) > 40 {
		return fmt.Sprintf("%.40q...", s)
	}
	return fmt.Sprintf("%q", s)
}
