package viewer

import (
	"bufio"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
)

//go:embed web/*.js web/*.css web/*.html
var web embed.FS

// boot is what the page starts from.
type boot struct {
	Header header `json:"header"`
	Index  index  `json:"index"`
	Live   bool   `json:"live"`
}

func asset(name string) string {
	b, err := web.ReadFile("web/" + name)
	if err != nil {
		panic(err) // a module imports one that is not there
	}
	// A browser hashes a script with its line ends made uniform.
	return strings.ReplaceAll(string(b), "\r\n", "\n")
}

var (
	importLine = regexp.MustCompile(`(?m)^import (\{[^}]*\}) from "\./([a-z]+\.js)";$`)
	exportLine = regexp.MustCompile(`(?m)^export ((?:const|class|function|async function) (\w+))`)
)

// script joins the modules into one, since a page on file:// may not import any.
// They use only named imports and exported declarations, and have no cycles.
func script() string {
	var (
		out  strings.Builder
		seen []string
		add  func(name string)
	)
	add = func(name string) {
		if slices.Contains(seen, name) {
			return
		}
		seen = append(seen, name)
		source := asset(name)
		for _, m := range importLine.FindAllStringSubmatch(source, -1) {
			add(m[2])
		}
		var exports []string
		for _, m := range exportLine.FindAllStringSubmatch(source, -1) {
			exports = append(exports, m[2])
		}
		source = exportLine.ReplaceAllString(importLine.ReplaceAllString(source, `const $1 = modules["$2"];`), "$1")
		fmt.Fprintf(&out, "modules[%q] = (() => {\n%s\nreturn { %s };\n})();\n", name, source, strings.Join(exports, ", "))
	}
	out.WriteString("const modules = {};\n")
	add("main.js")
	return out.String()
}

// shell returns the page before and after its data. Its policy allows no script
// but its own, and no request but to its own server.
var shell = sync.OnceValues(func() (before, after string) {
	code := script()
	hash := sha256.Sum256([]byte(code))
	before, after, _ = strings.Cut(strings.NewReplacer(
		"{{hash}}", base64.StdEncoding.EncodeToString(hash[:]),
		"<!--style-->", "<style>"+asset("style.css")+"</style>",
		"<!--script-->", `<script type="module">`+code+"</script>",
	).Replace(asset("index.html")), "<!--data-->")
	return before, after
})

func writePage(to io.Writer, b boot, chunks func(io.Writer) error) error {
	data, err := json.Marshal(b) // escapes "<", so no name can end the element
	if err != nil {
		return err
	}
	w := bufio.NewWriter(to) // keeps its first error for Flush
	before, after := shell()
	fmt.Fprintf(w, "%s<script type=\"application/json\" id=\"boot\">%s</script>\n", before, data)
	if chunks != nil {
		if err := chunks(w); err != nil {
			return err
		}
	}
	fmt.Fprint(w, after)
	return w.Flush()
}

// MaxPageEvents keeps a saved page to a size that browsers open.
const MaxPageEvents = 20_000_000

// ErrTooLong is WritePage's refusal of more than MaxPageEvents events.
var ErrTooLong = errors.New("too many events for one page")

// WritePage writes the recording as one HTML file that needs nothing else. If
// last is not 0, it leaves out the chunks before those that hold so many events.
func (r *Recording) WritePage(w io.Writer, last int64) error {
	x := r.index()
	end := x.Chunks[len(x.Chunks)-1][1]
	for last > 0 && len(x.Chunks) > 1 && end-x.Chunks[1][0] >= last {
		x.Chunks = x.Chunks[1:]
	}
	if events := end - x.Chunks[0][0]; events > MaxPageEvents && (last == 0 || last > MaxPageEvents) {
		return fmt.Errorf("%w: %d, and the limit is %d", ErrTooLong, events, MaxPageEvents)
	}
	return writePage(w, boot{Header: r.header(), Index: x}, func(w io.Writer) error {
		for _, c := range x.Chunks {
			scene, err := r.render(c[0])
			if err != nil {
				return err
			}
			fmt.Fprintf(w, `<script type="text/plain" id="chunk-%d">`, c[0])
			text := base64.NewEncoder(base64.StdEncoding, w)
			packed := gzip.NewWriter(text)
			if err := errors.Join(json.NewEncoder(packed).Encode(scene), packed.Close(), text.Close()); err != nil {
				return err
			}
			fmt.Fprintln(w, "</script>")
		}
		return nil
	})
}
