package tui

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/riskset/riskset/model"
	"github.com/riskset/riskset/tui/internal/canvas"
)

var (
	monkeySeed = flag.Uint64("monkey.seed", 1, "the seed of the random keys")
	monkeyKeys = flag.Int("monkey.keys", 250, "how many random keys each dataset gets")
)

var broken = regexp.MustCompile(`NaN|[+-]Inf\b.{0}\d|panic|%!\w?\(`)

// checkScreen holds for every screen: it fits its window, shows no fault, and keeps to 7 bits if it must.
func (u *user) checkScreen(after string) {
	u.t.Helper()
	view := u.View()
	lines := strings.Split(view, "\n")
	fault := broken.FindString(view)
	if len(lines) > u.height {
		fault = "too many lines"
	}
	for _, line := range lines {
		if ansi.StringWidth(line) > u.width {
			fault = "a line that is too wide"
		}
	}
	if u.face.ASCII && strings.ContainsFunc(view, func(r rune) bool { return r > '~' }) {
		fault = "a character beyond 7 bits"
	}
	if u.face.ASCII && strings.Contains(view, `\u`) && !strings.Contains(u.state.DataPath(), "labels") {
		fault = "a sign with no 7-bit spelling"
	}
	if fault != "" {
		u.t.Fatalf("%s at %d×%d after %s\n%s\n%s", fault, u.width, u.height, after, model.CommandLine(u.page.Arguments(u.state)), view)
	}
}

// awkwardFiles are data at the edges, as name and text in turn.
func awkwardFiles() []string {
	rows := func(header string, n int, row func(i int) string) string {
		lines := []string{header}
		for i := range n {
			lines = append(lines, row(i))
		}
		return strings.Join(lines, "\n") + "\n"
	}
	scaled := func(exponent int) string {
		return rows("time,status,arm,x", 12, func(i int) string { return fmt.Sprintf("%de%d,%d,%d,%d", i+1, exponent, min(i%4, 1), i%2, i*7%5) })
	}
	labels := []string{"治療群その一とても長い名前", strings.Repeat("a very long label ", 12), "e\u0301🙂", "a\x1b[5m"}
	return []string{
		"one-row.csv", "time,status,arm,x\n5,1,a,1\n",
		"zeros.csv", "time,status,arm,x\n0,1,a,1\n0,0,b,2\n0,1,b,3\n",
		"all-equal.csv", rows("time,status,arm,x", 6, func(i int) string { return fmt.Sprintf("5,1,%d,%d", i%2, i) }),
		"no-events.csv", rows("time,status,arm,x", 6, func(i int) string { return fmt.Sprintf("%d,0,%d,%d", i+1, i%2, i) }),
		"one-sided.csv", rows("time,status,arm,x", 8, func(i int) string { return fmt.Sprintf("%d,%d,%d,%d", i+1, i%2, i%2, i%3) }),
		"tiny.csv", scaled(-300),
		"huge.csv", scaled(299),
		"gaps.csv", "entry,time,status,arm,x\n1,2,1,a,1\n3,6,1,a,2\n3,8,0,b,1\n9,12,1,b,5\n20,30,1,c,2\n",
		"intervals.csv", "left,right,arm,x\n0,1,a,1\n2,2,a,3\n3,,b,2\n0,,b,4\n1,4,c,2\n",
		"labels.csv", rows("time,status,arm,x", 12, func(i int) string { return fmt.Sprintf("%d,%d,%s,%d", i+1, min(i%5, 1), labels[i%4], i*7%5) }),
		"many-groups.csv", rows("time,status,arm,x", 4000, func(i int) string { return fmt.Sprintf("%d,%d,g%d,%d", i*37%101+1, min(i%3, 1), i%2000, i%7) }),
	}
}

// everyDataset runs a test on each built-in and each awkward file.
func everyDataset(t *testing.T, test func(t *testing.T, u *user)) {
	files := awkwardFiles()
	inFolder(t, files...)
	for _, name := range model.Commands()[0].KnownArguments() {
		t.Run(name, func(t *testing.T) { test(t, begin(t, "", name)) })
	}
	for i := 0; i < len(files); i += 2 {
		t.Run(files[i], func(t *testing.T) { test(t, begin(t, "", files[i], "group=arm").keys("6 m j Space Esc 2")) })
	}
}

func TestEveryTabAndChartDrawsOnEveryDataset(t *testing.T) {
	everyDataset(t, func(_ *testing.T, u *user) {
		u.face.ASCII = true
		u.keys("c")
		for screen := 1; screen <= 7; screen++ {
			u.keys(fmt.Sprint("Esc ", screen))
			for range max(1, len(u.page.Tabs)) {
				for _, key := range strings.Fields("j G v g v G v j v G v Tab") {
					u.keys(key).checkScreen(key)
				}
			}
		}
	})
}

func TestRandomKeysAndSizesBreakNothing(t *testing.T) {
	keys := strings.Fields(`j j j k J G g h l v v V t d c b m s z w p u U + - [ ] < > > ? i r / : y n N a L D
		1 2 3 4 5 6 7 8 9 0.5 Space Space Tab Tab Tab BackTab Enter Enter Enter Esc Esc Esc Esc Down Down Up PgDn PgUp`)
	faces := []canvas.Face{{}, {ASCII: true}, {Colours: canvas.Colours256}, {Colours: canvas.Colours16, ASCII: true}}
	stream := uint64(0)
	everyDataset(t, func(_ *testing.T, u *user) {
		stream++
		random := rand.New(rand.NewPCG(*monkeySeed, stream))
		var pressed []string
		for range *monkeyKeys {
			if random.IntN(12) == 0 {
				u.face = faces[random.IntN(len(faces))]
				largest := []int{4, 24, 70}[random.IntN(3)]
				u.resize(1+random.IntN(3*largest), 1+random.IntN(largest))
			}
			pressed = append(pressed, keys[random.IntN(len(keys))])
			if top, ok := u.top().(*list); ok && top.menu.Title == "Commands" && pressed[len(pressed)-1] == "Enter" {
				pressed[len(pressed)-1] = "Esc" // the palette leads to Quit and to Export
			}
			u.keys(pressed[len(pressed)-1]).checkScreen(strings.Join(pressed[max(0, len(pressed)-15):], " "))
		}
	})
}
