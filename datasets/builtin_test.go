package datasets

import "testing"

// The counts are R's, from read.csv on the same files.
func TestBuiltinsOpenWithTheirRoles(t *testing.T) {
	want := map[string][2]float64{
		"dogs":      {6, 3},
		"tumour":    {10, 6},
		"lung10":    {10, 7},
		"brain":     {12, 8},
		"seven":     {7, 5},
		"hiv":       {100, 80},
		"sixmp":     {42, 30},
		"lung":      {228, 165},
		"veteran":   {137, 128},
		"heart":     {172, 75},
		"channing":  {458, 176},
		"infert":    {248, 83},
		"fans":      {70, 12},
		"cosmesis":  {95, 58},
		"angina":    {2418, 1625},
		"surgery":   {374, 300},
		"cohort":    {248, 52},
		"leukaemia": {33, 33},
		"baboon":    {152, 152},
		"mgus":      {1384, 975},
	}
	if len(Builtins()) != len(want) {
		t.Fatalf("%d built-ins, want %d", len(Builtins()), len(want))
	}
	for name, counts := range want {
		b, _ := Lookup(name)
		f, err := b.Frame()
		if err != nil {
			t.Fatal(err)
		}
		c, err := f.Select(t.Context(), b.Roles)
		if err != nil {
			t.Fatal(err)
		}
		var got [2]float64
		for i, event := range c.Event {
			weight := 1.0
			if c.Weight != nil {
				weight = c.Weight[i]
			}
			if got[0] += weight; event {
				got[1] += weight
			}
		}
		if got != counts || c.Unit != b.Unit || len(c.Dropped) > 0 {
			t.Errorf("%s: subjects and events %v in %q, dropped %v; want %v in %q", name, got, c.Unit, c.Dropped, counts, b.Unit)
		}
	}
}
