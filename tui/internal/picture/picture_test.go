package picture

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/riskset/riskset/model"
)

// falling drops by equal steps at the times, and ends at the last.
func falling(label string, times ...float64) model.Series {
	return model.Series{Label: label, Shape: model.Steps, X: times, At: func(x float64) float64 {
		if x > times[len(times)-1] {
			return math.NaN()
		}
		passed := sort.SearchFloat64s(times, math.Nextafter(x, math.Inf(1)))
		return 1 - float64(passed)/float64(len(times))
	}}
}

func chartOf(series ...model.Series) model.Chart {
	return model.Chart{Title: "Survival", X: model.Axis{Label: "days", Max: 10}, Y: model.Axis{Label: "S(t)", Max: 1}, Series: series}
}

func written(t *testing.T, format string, chart model.Chart, headline ...string) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := Write(&file, format, chart, headline); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// texts parses an SVG strictly, and lists what it says.
func texts(t *testing.T, svg []byte) (found []string) {
	t.Helper()
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && len(bytes.TrimSpace(text)) > 0 {
			found = append(found, string(text))
		}
	}
}

func hundredSquare(chart model.Chart) *plot {
	square := rectangle{0, 0, 100, 100}
	return &plot{Chart: chart, frame: square, inner: square}
}

func TestStepsFallExactlyAtTheirTimes(t *testing.T) {
	for last, want := range map[float64]path{
		7.5: {{0, 0}, {25, 0}, {25, 50}, {75, 50}, {75, 100}},
		10:  {{0, 0}, {25, 0}, {25, 50}, {100, 50}, {100, 100}},
		20:  {{0, 0}, {25, 0}, {25, 50}, {100, 50}},
	} {
		if got := hundredSquare(chartOf()).curve(falling("", 2.5, last)); len(got) != 1 || !slices.Equal(got[0], want) {
			t.Errorf("ending at %v: got %v, want %v", last, got, want)
		}
	}
}

func TestALineThatLeavesTheFrameIsCutAtItsEdge(t *testing.T) {
	got := rectangle{0, 0, 10, 10}.clip(path{{0, 5}, {4, 15}, {6, 15}, {10, 5}})
	if want := []path{{{0, 5}, {2, 10}}, {{8, 10}, {10, 5}}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAMillionStepsMakeASmallFile(t *testing.T) {
	times := make([]float64, 1e6)
	for i := range times {
		times[i] = 10 * math.Sqrt(float64(i+1)/1e6)
	}
	curve := falling("all", times...)
	marks := model.Series{Label: "censored", Shape: model.Ticks, X: times, At: curve.At}
	svg := written(t, "svg", chartOf(curve, marks))
	if len(svg) > 100_000 {
		t.Errorf("the file has %d bytes", len(svg))
	}
	if slices.Contains(texts(t, svg), "censored") {
		t.Error("the legend names marks that are not drawn")
	}
}

func TestAFigureHasAllItsWords(t *testing.T) {
	fit := model.Series{Label: "Weibull", Tag: "W", Details: []string{"λ₀ −1.5"}, Shape: model.Smooth, At: math.Cos}
	chart := chartOf(falling(`<b a="1">&`, 2, 5), falling("治療\x1b\xff", 3), fit)
	chart.AtRisk = []model.RiskRow{{Label: "arm", At: func(x float64) float64 { return 123 - x }}}
	got := texts(t, written(t, "svg", chart, "tumour", "10 subjects"))
	for _, want := range []string{
		"Survival", "days", "S(t)", `<b a="1">&`, "治療?\ufffd", "Weibull (λ₀ −1.5)", "W",
		"Number at risk", "arm", "123", "113", "tumour · 10 subjects",
	} {
		if !slices.Contains(got, want) {
			t.Errorf("%q is not among %q", want, got)
		}
	}
}

func TestWhatTheFontLacksIsSpelt(t *testing.T) {
	set, err := newTypesetter(false)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := set.spell("χ² − β₁\nЖ xₖ 治"), `χ² − β₁ Ж x_k \u6cbb`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestGroupsDifferWithoutColour(t *testing.T) {
	var groups []model.Series
	for colour := range len(palette) {
		groups = append(groups, model.Series{Shape: model.Steps, Colour: colour})
	}
	for i, group := range groups {
		for _, other := range groups[:i] {
			if slices.Equal(lookOf(group, groups).dashes, lookOf(other, groups).dashes) {
				t.Errorf("groups %d and %d have one pattern", other.Colour, group.Colour)
			}
		}
	}
	if alone := groups[3:4]; lookOf(alone[0], alone).dashes != nil {
		t.Error("a curve on its own is dashed")
	}
}

func TestWildValuesStayOffThePage(t *testing.T) {
	wild := []float64{math.NaN(), math.Inf(1), 0.5, math.Inf(-1), 1e300, -1e300, 0, 1}
	at := func(x float64) float64 { return wild[int(math.Mod(math.Abs(x), 8))] }
	series := model.Series{Label: strings.Repeat("long ", 300), At: at, Upper: math.Exp, X: []float64{1, 2, 3, 4, 5, 6, 1e300}}
	for _, x := range wild {
		for _, y := range wild {
			series.Points = append(series.Points, model.Point{X: x, Y: y})
			series.Segments = append(series.Segments, model.Segment{From: model.Point{X: y, Y: 0.5}, To: model.Point{X: x, Y: y}, End: model.EventMark})
		}
	}
	chart := chartOf()
	for series.Shape = model.Steps; series.Shape <= model.Bars; series.Shape++ {
		chart.Series = append(chart.Series, series)
	}
	chart.Title, chart.AtRisk = series.Label, []model.RiskRow{{Label: series.Label, At: func(float64) float64 { return math.NaN() }}}
	for _, axis := range []model.Axis{chart.X, {Min: 1e-300, Max: 1e300, Log: true}, {Max: 1e300}, {Max: 20000, Dates: true}} {
		chart.X = axis
		svg := written(t, "svg", chart)
		texts(t, svg)
		for _, sign := range []string{"NaN", "Inf", "e+"} {
			if bytes.Contains(svg, []byte(sign)) {
				t.Errorf("on %+v the file holds %s", axis, sign)
			}
		}
	}
	if pdf := written(t, "pdf", chart); !bytes.HasPrefix(pdf, []byte("%PDF-")) || !bytes.Contains(pdf, []byte("/FontFile2")) {
		t.Error("no PDF with its font inside")
	}
}

func TestAPNGIsWhiteAndSharpEnoughToPrint(t *testing.T) {
	picture, err := png.Decode(bytes.NewReader(written(t, "png", chartOf(falling("", 2, 5)))))
	if err != nil {
		t.Fatal(err)
	}
	if r, g, b, a := picture.At(0, 0).RGBA(); r&g&b&a != 0xffff || picture.Bounds().Dx() != 1950 {
		t.Errorf("the corner is %v and the size %v", picture.At(0, 0), picture.Bounds())
	}
}
