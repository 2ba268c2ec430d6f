package tui

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"
	"time"
)

// BenchmarkKeysOnAMillionRows reports, for every tab, how long it takes to open in the background
// and the slowest step through it, which is what could hold up a key.
func BenchmarkKeysOnAMillionRows(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 0))
	var data strings.Builder
	data.WriteString("time,status,arm,x\n")
	for range 1_000_000 {
		x := random.NormFloat64()
		fmt.Fprintf(&data, "%.3f,%d,%c,%.3f\n", 0.001+400*random.ExpFloat64()*math.Exp(x/4), min(1, random.IntN(3)), 'a'+random.IntN(2), x)
	}
	b.Chdir(b.TempDir())
	if err := os.WriteFile("big.csv", []byte(data.String()), 0o600); err != nil {
		b.Fatal(err)
	}
	u := begin(b, "cox", "big.csv", "group=arm", "terms=x + arm", "band=true")
	for screen := 1; screen <= 7; screen++ {
		for tab, key := 0, fmt.Sprint(screen); tab == 0 || tab < len(u.page.Tabs); tab, key = tab+1, "Tab" {
			began := time.Now()
			u.keys(key)
			opening, slowest := time.Since(began), time.Duration(0)
			b.Run(fmt.Sprint(screen, u.page.Tabs[tab]), func(b *testing.B) {
				for b.Loop() {
					for step := range strings.FieldsSeq("j J G k g") {
						began := time.Now()
						u.keys(step)
						slowest = max(slowest, time.Since(began))
					}
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(opening.Seconds()*1000, "ms-to-open")
				b.ReportMetric(slowest.Seconds()*1000, "ms-slowest-key")
			})
		}
	}
}
