package canvas

import (
	"slices"
	"testing"
)

func TestSpellingIn7Bits(t *testing.T) {
	for text, want := range map[string]string{
		"S = exp(−(λt)^γ)": "S = exp(-(lambda*t)^gamma)", "0.9 × √2 ≤ χ²": "0.9 x sqrt2 <= chi^2",
		"Rémission · 治": `Remission | \u6cbb`, "a\x1b[5m": "a?[5m",
	} {
		if got := (Face{ASCII: true}).Spell(text); got != want {
			t.Errorf("%q is spelt %q, want %q", text, got, want)
		}
	}
}

func TestWrapBreaksAtSpacesAndThenAnywhere(t *testing.T) {
	if got, want := (Face{}).Wrap("one two three 治療治療治", 7), []string{"one two", "three", "治療治", "療治"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDrawingIsClippedAndNeverSplitsAWideCharacter(t *testing.T) {
	c := New(Face{}, 6, 2)
	c.Text(0, 0, "治療治療", Style{})
	c.Text(0, 1, "治療", Style{})
	c.Put(1, 1, 'x', Style{})
	c.Sub(5, 1, 9, 9).Put(1, 0, 'y', Style{})
	if got, want := c.String(), "治療…\n x療"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestARunOfOneStyleHasOnePairOfCodes(t *testing.T) {
	c := New(Face{Colours: Colours256}, 10, 1)
	c.Text(0, 0, "a b", Style{Ink: Accent})
	c.Text(4, 0, "c", Style{Ink: Accent})
	if got, want := c.String(), "\x1b[38;5;32ma b c\x1b[0m"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
