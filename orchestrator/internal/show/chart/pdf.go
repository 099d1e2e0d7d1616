package chart

import (
	"io"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// writePDF writes one page of the drawing's size. The font is embedded, as publishers ask.
func (d *drawing) writePDF(w io.Writer) error {
	pdf := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: pageWidth, Ht: d.height}})
	pdf.SetTitle(printable(d.title), true)
	pdf.AddUTF8FontFromBytes("sans", "", liberationsansregular.TTF)
	pdf.AddPage()
	pdf.SetFont("sans", "", fontSize)
	pdf.SetLineJoinStyle("round")
	for _, p := range d.paths {
		pdf.SetDrawColor(p.stroke.r, p.stroke.g, p.stroke.b)
		pdf.SetLineWidth(p.width)
		var dashes []float64
		if p.dashed {
			dashes = []float64{3, 2}
		}
		pdf.SetDashPattern(dashes, 0)
		if p.fill != nil {
			pdf.SetFillColor(p.fill.r, p.fill.g, p.fill.b)
		}
		pdf.MoveTo(p.points[0].x, p.points[0].y)
		for _, at := range p.points[1:] {
			pdf.LineTo(at.x, at.y)
		}
		if p.fill == nil {
			pdf.DrawPath("D")
			continue
		}
		pdf.ClosePath()
		pdf.DrawPath("FD")
	}
	pdf.SetTextColor(ink.r, ink.g, ink.b)
	for _, l := range d.labels {
		text := printable(l.text)
		pdf.TransformBegin()
		if l.upright {
			pdf.TransformRotate(90, l.at.x, l.at.y)
		}
		pdf.Text(l.at.x-l.anchor*textWidth(text), l.at.y, text)
		pdf.TransformEnd()
	}
	return pdf.Output(w)
}

// printable replaces the characters that the embedded font lacks.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r > 0xffff || glyph(r) == 0 {
			return '?'
		}
		return r
	}, text)
}
