// Package picture draws a model.Chart as SVG, PNG or PDF, fit for a paper.
//
// Lengths are in points, and places are measured from the top left corner.
package picture

import (
	"fmt"
	"io"
	"strings"

	"github.com/riskset/riskset/model"
)

// Formats lists the file endings that Write knows.
var Formats = []string{"svg", "png", "pdf"}

// Write draws a chart, with the facts of its headline as the caption. The chart's axes must be fitted.
func Write(w io.Writer, format string, chart model.Chart, headline []string) error {
	// Whatever shows an SVG has fonts of its own for the scripts that ours lacks.
	set, err := newTypesetter(format == "svg")
	if err != nil {
		return err
	}
	f := newFigure(set, chart, strings.Join(headline, " · "))
	var s surface
	switch format {
	case "svg":
		s = newSVG(set, f.height)
	case "png":
		s = newPNG(set, f.height)
	case "pdf":
		s = newPDF(f.height)
	default:
		return fmt.Errorf("%q is no picture format; choose svg, png or pdf", format)
	}
	f.draw(s)
	return s.finish(w)
}
