// A user's program, with an algorithm that the stock one lacks.
package main

import (
	"fmt"
	"os"

	"github.com/amoebot-emu/amoebot/cmd/amoebot/app"
	"github.com/amoebot-emu/amoebot/particle"
)

func main() {
	app.Main(particle.Define(particle.Rules[bool, bool]{Name: "own", Act: func(p particle.Particle[bool, bool]) {
		if len(os.Args) > 1 && os.Args[1] == "host" {
			fmt.Println("what a host prints must stay out of the result")
		}
		p.Halt()
	}}))
}
