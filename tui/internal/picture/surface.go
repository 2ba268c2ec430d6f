package picture

import (
	"bytes"
	"image/color"
	"io"
	"math"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A surface is a white page in one format.
type surface interface {
	stroke(p pen, lines ...path)
	fill(ink color.NRGBA, outlines ...path)
	// text starts its baseline at a point. It must have been spelt by the typesetter.
	text(at point, text string, style textStyle)
	finish(w io.Writer) error
}

type pen struct {
	ink    color.NRGBA
	width  float64
	dashes []float64
}

// A vgSurface draws on one of gonum's canvases, whose Y runs upwards.
type vgSurface struct {
	canvas vg.CanvasWriterTo
	set    *typesetter
	height float64
}

const dotsAnInch = 300

func newPNG(set *typesetter, height float64) surface {
	canvas := vgimg.NewWith(vgimg.UseWH(pageWidth, vg.Length(height)), vgimg.UseDPI(dotsAnInch))
	return vgSurface{vgimg.PngCanvas{Canvas: canvas}, set, height}
}

func (s vgSurface) place(p point) vg.Point {
	return vg.Point{X: vg.Length(p.x), Y: vg.Length(s.height - p.y)}
}

func (s vgSurface) path(lines []path) (joined vg.Path) {
	for _, line := range lines {
		joined.Move(s.place(line[0]))
		for _, p := range line[1:] {
			joined.Line(s.place(p))
		}
	}
	return joined
}

func (s vgSurface) stroke(p pen, lines ...path) {
	if len(lines) == 0 {
		return
	}
	var dashes []vg.Length
	for _, dash := range p.dashes {
		dashes = append(dashes, vg.Length(dash))
	}
	s.canvas.SetColor(p.ink)
	s.canvas.SetLineWidth(vg.Length(p.width))
	s.canvas.SetLineDash(dashes, 0)
	s.canvas.Stroke(s.path(lines))
}

func (s vgSurface) fill(ink color.NRGBA, outlines ...path) {
	if len(outlines) > 0 {
		s.canvas.SetColor(ink)
		s.canvas.Fill(s.path(outlines))
	}
}

func (s vgSurface) text(at point, text string, style textStyle) {
	s.canvas.SetColor(style.ink)
	if !style.upright {
		s.canvas.FillString(s.set.face(style), s.place(at), text)
		return
	}
	s.canvas.Push()
	s.canvas.Translate(s.place(at))
	s.canvas.Rotate(math.Pi / 2)
	s.canvas.FillString(s.set.face(style), vg.Point{}, text)
	s.canvas.Pop()
}

func (s vgSurface) finish(w io.Writer) error {
	_, err := s.canvas.WriteTo(w)
	return err
}

type svgSurface struct{ vgSurface }

func newSVG(set *typesetter, height float64) surface {
	s := svgSurface{vgSurface{vgsvg.New(pageWidth, vg.Length(height)), set, height}}
	s.fill(white, rectangle{0, 0, pageWidth, height}.outline())
	return s
}

// finish adds the fonts whose letters are as wide as ours, since gonum names only the one.
func (s svgSurface) finish(w io.Writer) error {
	var svg bytes.Buffer
	if err := s.vgSurface.finish(&svg); err != nil {
		return err
	}
	const ours = `style="font-family:` + typeface // a label cannot hold this, as its quotes are escaped
	_, err := strings.NewReplacer(ours, ours+",Arial,Helvetica,sans-serif").WriteString(w, svg.String())
	return err
}

// A pdfSurface uses the library beneath gonum's PDF canvas, which itself has only the letters of Windows-1252.
type pdfSurface struct{ doc *fpdf.Fpdf }

func newPDF(height float64) surface {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: pageWidth, Ht: height}})
	// Cutting a font down to the letters in use writes to its bytes.
	doc.AddUTF8FontFromBytes(typeface, "", bytes.Clone(liberationsansregular.TTF))
	doc.AddUTF8FontFromBytes(typeface, "B", bytes.Clone(liberationsansbold.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return pdfSurface{doc}
}

func (s pdfSurface) paint(ink color.NRGBA, operator string, lines []path) {
	if len(lines) == 0 {
		return
	}
	s.doc.SetAlpha(float64(ink.A)/math.MaxUint8, "Normal")
	for _, line := range lines {
		s.doc.MoveTo(line[0].x, line[0].y)
		for _, p := range line[1:] {
			s.doc.LineTo(p.x, p.y)
		}
	}
	s.doc.DrawPath(operator)
}

func (s pdfSurface) stroke(p pen, lines ...path) {
	s.doc.SetDrawColor(int(p.ink.R), int(p.ink.G), int(p.ink.B))
	s.doc.SetLineWidth(p.width)
	s.doc.SetDashPattern(p.dashes, 0)
	s.paint(p.ink, "D", lines)
}

func (s pdfSurface) fill(ink color.NRGBA, outlines ...path) {
	s.doc.SetFillColor(int(ink.R), int(ink.G), int(ink.B))
	s.paint(ink, "F", outlines)
}

func (s pdfSurface) text(at point, text string, style textStyle) {
	weight := ""
	if style.bold {
		weight = "B"
	}
	s.doc.SetFont(typeface, weight, style.size)
	s.doc.SetAlpha(1, "Normal")
	s.doc.SetTextColor(int(style.ink.R), int(style.ink.G), int(style.ink.B))
	if style.upright {
		s.doc.TransformBegin()
		defer s.doc.TransformEnd()
		s.doc.TransformRotate(90, at.x, at.y)
	}
	s.doc.Text(at.x, at.y, text)
}

func (s pdfSurface) finish(w io.Writer) error { return s.doc.Output(w) }
