package picture

import (
	"fmt"
	"io"
)

// These draw round a point, where a bond is 1 long.

// drawObject draws a tile, so that objects join up and look like no particle.
func drawObject(to io.Writer, x, y float64) {
	fmt.Fprintf(to, "<path class=\"object\" d=\"M%.2f %.2fm0-.54l.47.27v.54l-.47.27l-.47-.27v-.54z\" fill=\"#b9b2a6\"/>\n", x, y)
}

// drawCrash draws a cross, edged in white to show on any colour.
func drawCrash(to io.Writer, x, y float64) {
	cross := fmt.Sprintf(`<path d="M%.2f %.2fm-.33-.33l.66.66m0-.66l-.66.66"`, x, y)
	fmt.Fprintf(to, `<g class="crashed" stroke-linecap="round">%s stroke="white" stroke-width=".26"/>%[1]s stroke="#b3261e" stroke-width=".14"/></g>`+"\n", cross)
}
