package cli

import (
	"os"
	"os/exec"
	"runtime"

	"golang.org/x/term"
)

// attended reports whether a person is at the terminal.
func (c *cli) attended() bool {
	f, ok := c.stdout.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// openBrowser is a convenience for a person at a desktop. The address is printed anyway, so it may fail.
func (c *cli) openBrowser(url string, wanted bool) {
	if !wanted || !c.attended() {
		return
	}
	var cmd *exec.Cmd
	switch {
	case runtime.GOOS == "darwin":
		cmd = exec.Command("open", url)
	case runtime.GOOS == "windows":
		cmd = exec.Command("rundll32", "url.dll,FileProtocolHandler", url)
	case os.Getenv("DISPLAY") != "" || os.Getenv("WAYLAND_DISPLAY") != "":
		cmd = exec.Command("xdg-open", url)
	default:
		return
	}
	go func() { _ = cmd.Run() }()
}
