// Command bench measures the engines against a bare NATS relay, in one run.
// docs/performance.md explains its figures.
package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"runtime/pprof"
	"slices"

	"github.com/amoebot-emu/amoebot/internal/run"
)

// lineActions cuts a line of 10,000 short; the whole has 55 million.
const lineActions = 1_500_000

var errNoRow = errors.New("-only matches no row; their names are like election/sim/1000")

func jobs(large bool) []job {
	list := []job{{Name: "relay", Engine: "nats", N: 1000, Runs: 4}}
	for _, e := range run.Engines {
		more := map[string]int{"nats": 1, "sim": 1, "model": 4}[e]
		list = append(list,
			job{"election", e, 100, 10 * more, 0}, job{"election", e, 1000, 6 * more, 0}, job{"election", e, 10_000, 2 * more, 0},
			job{"line", e, 100, 10 * more, 0}, job{"line", e, 1000, more, 0}, job{"line", e, 10_000, 1, lineActions})
	}
	list = append(list, job{"compression", "model", 100, 2, 0})
	if large {
		list = append(list, job{"line", "model", 10_000, 1, 0}, job{"election", "nats", 100_000, 1, 0}, job{"election", "model", 1_000_000, 1, 0})
	}
	return list
}

func main() {
	log.SetFlags(0)
	large := flag.Bool("large", false, "add the elections among 100,000 and 1,000,000, and the whole line of 10,000")
	only := flag.String("only", "", "measure only the rows, as job/engine/n, that match this `regexp`")
	crossing := flag.Bool("traffic", false, "count instead where messages go on 10 and on 100 hosts")
	child := flag.String("job", "", "run one job, given as `JSON`, in this process")
	against := flag.String("against", "", "compare instead with this `commit`, in alternating runs")
	pairs := flag.Int("pairs", 7, "how many runs of each program -against makes")
	profile := flag.String("cpuprofile", "", "with -job, write a profile to `file`")
	flag.Parse()
	self, err1 := os.Executable()
	chosen, err2 := regexp.Compile(*only)
	err := cmp.Or(err1, err2)
	switch {
	case err != nil:
	case flag.NArg() > 0:
		err = fmt.Errorf("it takes only flags, and not %q", flag.Arg(0))
	case *child != "":
		err = runChild(*child, *profile)
	case *crossing:
		err = printTraffic()
	case *against != "":
		err = compare(self, *against, max(*pairs, 1), chosen)
	default:
		err = printTable(self, jobs(*large), chosen)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func runChild(description, profile string) error {
	if profile != "" {
		file, err := os.Create(profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	var j job
	if err := json.Unmarshal([]byte(description), &j); err != nil {
		return err
	}
	f, err := j.run()
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(f)
}

func printTable(self string, list []job, chosen *regexp.Regexp) error {
	if !slices.ContainsFunc(list, func(j job) bool { return chosen.MatchString(j.String()) }) {
		return errNoRow
	}
	fmt.Printf("%s %s/%s, %d cores; means of the runs\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	fmt.Println("| Job | Engine | n | Runs | Actions | Messages | Seconds | µs an action | Messages an action | Rate, of the relay's | Allocations an action | Peak MB | Rounds/L (highest), or work/n² |")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	var relay float64
	for _, j := range list {
		if j.Name != "relay" && !chosen.MatchString(j.String()) {
			continue
		}
		f, err := j.measure(self)
		if err != nil {
			return err
		}
		runs, rate := float64(j.Runs), f.Messages/f.Seconds
		if j.Name == "relay" {
			relay = rate
			fmt.Printf("| relay | nats | %d | %d | | %.0f | %.3f | | | %.0f a second | | %.0f | |\n", j.N, j.Runs, f.Messages/runs, f.Seconds/runs, rate, f.PeakBytes/1e6)
			continue
		}
		share, last := "", fmt.Sprintf("%.1f (%.1f)", f.RoundsPerL/runs, f.MostRoundsPerL)
		if j.Engine == "nats" {
			share = fmt.Sprintf("%.2f", rate/relay)
		}
		if j.MaxActions > 0 {
			last = "cut short"
		} else if j.Name == "compression" {
			last = ""
		} else if j.Name == "line" {
			last = fmt.Sprintf("%.3f", f.Work/runs/float64(j.N*j.N))
		}
		fmt.Printf("| %s | %s | %d | %d | %.0f | %.0f | %.3f | %.2f | %.2f | %s | %.2f | %.0f | %s |\n", j.Name, j.Engine, j.N, j.Runs,
			f.Actions/runs, f.Messages/runs, f.Seconds/runs, f.Seconds/f.Actions*1e6, f.Messages/f.Actions, share, f.Allocations/f.Actions, f.PeakBytes/1e6, last)
	}
	return nil
}
