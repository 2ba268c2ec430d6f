// Package picture draws a model.Chart as SVG, PNG or PDF.
package picture

import (
	"errors"
	"io"

	"github.com/riskset/riskset/model"
)

// Formats lists the file endings that Write knows.
var Formats = []string{"svg", "png", "pdf"}

// Write draws a chart under the facts of its headline.
func Write(io.Writer, string, model.Chart, []string) error {
	return errors.New("pictures are not built yet")
}
