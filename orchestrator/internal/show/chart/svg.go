package chart

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
)

func (c colour) String() string { return fmt.Sprintf("#%02x%02x%02x", c.r, c.g, c.b) }

func (d *drawing) writeSVG(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]gpt" height="%[2]gpt" viewBox="0 0 %[1]g %[2]g"`+
		` font-family="Liberation Sans, Helvetica, Arial, sans-serif" font-size="%[3]g" fill="%[4]s" stroke-linejoin="round">`+"\n",
		pageWidth, d.height, fontSize, ink)
	fmt.Fprintf(out, "<title>%s</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"%s\"/>\n", escape(d.title), white)
	for _, p := range d.paths {
		element, fill, dashes := "polyline", "none", ""
		if p.fill != nil {
			element, fill = "polygon", p.fill.String()
		}
		if p.dashed {
			dashes = ` stroke-dasharray="3 2"`
		}
		points := make([]string, len(p.points))
		for i, at := range p.points {
			points[i] = fmt.Sprintf("%.2f,%.2f", at.x, at.y)
		}
		fmt.Fprintf(out, `<%s fill="%s" stroke="%s" stroke-width="%g"%s points="%s"/>`+"\n",
			element, fill, p.stroke, p.width, dashes, strings.Join(points, " "))
	}
	for _, l := range d.labels {
		turn := ""
		if l.upright {
			turn = fmt.Sprintf(` transform="rotate(-90 %.2f %.2f)"`, l.at.x, l.at.y)
		}
		anchor := [...]string{"start", "middle", "end"}[int(2*l.anchor)]
		fmt.Fprintf(out, `<text x="%.2f" y="%.2f" text-anchor="%s"%s>%s</text>`+"\n", l.at.x, l.at.y, anchor, turn, escape(l.text))
	}
	fmt.Fprintln(out, "</svg>")
	return out.Flush()
}

func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}
