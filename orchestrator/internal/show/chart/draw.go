package chart

import (
	"cmp"
	"math"
	"slices"
)

// Lengths are in points. At this width, the text is still 7 points high in a column of a two-column paper.
const (
	pageWidth  = 360.0
	plotHeight = 160.0
	fontSize   = 10.0
	lineHeight = 13.0
	margin     = 8.0
	// Lines with more points than this carry a symbol only now and then.
	maxSymbols = 24
)

type colour struct{ r, g, b int }

var (
	ink   = colour{0x1f, 0x23, 0x28}
	faint = colour{0xdd, 0xe0, 0xe4}
	grey  = colour{0x6b, 0x72, 0x7b}
	white = colour{0xff, 0xff, 0xff}
	// palette follows Okabe and Ito's, which readers with each kind of colour blindness can tell apart.
	palette = []colour{
		{0x00, 0x72, 0xb2}, {0xd5, 0x5e, 0x00}, {0x00, 0x9e, 0x73}, {0xcc, 0x79, 0xa7},
		{0xe6, 0x9f, 0x00}, {0x56, 0xb4, 0xe9}, {0x44, 0x44, 0x44},
	}
)

type xy struct{ x, y float64 }

// path is a line through points, or a polygon if it has a fill.
type path struct {
	points []xy
	stroke colour
	fill   *colour
	width  float64
	dashed bool
}

// label is one line of text. Its anchor is the share of its width that lies before at: 0, 0.5 or 1.
type label struct {
	at      xy
	text    string
	anchor  float64
	upright bool // reads from bottom to top
}

// drawing is a figure reduced to what both SVG and PDF can show. Its origin is the top left corner.
type drawing struct {
	title  string
	height float64
	paths  []path
	labels []label

	x, y             Axis
	left, right, top float64
}

func draw(f Figure) *drawing {
	d := &drawing{title: f.Title, right: pageWidth - 2*margin, top: margin}
	d.x, d.y = f.Axes()
	for _, t := range d.y.Ticks {
		d.left = max(d.left, margin+lineHeight+textWidth(t.Label)+8)
	}
	for _, line := range wrap(f.Title, pageWidth-2*margin, 3) {
		d.top += lineHeight
		d.text(xy{pageWidth / 2, d.top - 3}, line, 0.5)
	}
	d.legend(f)
	d.top += margin
	d.markers(f.Markers)
	d.axes(f)
	categories := f.Categories()
	for i := range f.Series {
		if categories != nil {
			d.bars(f, i, categories)
		} else {
			d.curve(f.Series[i], f.Style(i))
		}
	}
	return d
}

func (d *drawing) place(x, y float64) xy {
	return xy{d.left + d.x.share(x)*(d.right-d.left), d.top + (1-d.y.share(y))*plotHeight}
}

func (d *drawing) text(at xy, text string, anchor float64) {
	d.labels = append(d.labels, label{at: at, text: text, anchor: anchor})
}

func (d *drawing) line(c colour, width float64, dashed bool, points ...xy) {
	d.paths = append(d.paths, path{points: points, stroke: c, width: width, dashed: dashed})
}

func (d *drawing) polygon(style int, hollow bool, points ...xy) {
	p := path{points: points, stroke: colourOf(style), fill: &white, width: 1}
	if !hollow {
		p.fill = &p.stroke
	}
	d.paths = append(d.paths, p)
}

func colourOf(style int) colour { return palette[style%len(palette)] }

// symbol draws a circle, square, triangle, diamond or inverted triangle, so that series differ without colour too.
func (d *drawing) symbol(at xy, style int, hollow bool) {
	shape := []struct{ corners, turn, radius float64 }{{16, 0, 2.6}, {4, 0.5, 3.3}, {3, 0, 3.6}, {4, 0, 3.4}, {3, 0.5, 3.6}}[style%5]
	var points []xy
	for i := 0.0; i < shape.corners; i++ {
		sin, cos := math.Sincos((i + shape.turn) / shape.corners * 2 * math.Pi)
		points = append(points, xy{at.x + shape.radius*sin, at.y - shape.radius*cos})
	}
	d.polygon(style, hollow, points...)
}

func (d *drawing) legend(f Figure) {
	if len(f.Series) == 1 && f.Series[0].Name == "" {
		return
	}
	bars := f.Categories() != nil
	x := math.Inf(1)
	for i, s := range f.Series {
		name := shorten(s.Name, d.right-d.left-22)
		width := 22 + textWidth(name)
		if x+width > d.right {
			x, d.top = d.left, d.top+lineHeight
		}
		y := d.top - 4
		if bars {
			d.polygon(f.Style(i), s.Reference, xy{x + 8, y - 4}, xy{x + 17, y - 4}, xy{x + 17, y + 4}, xy{x + 8, y + 4})
		} else {
			d.line(colourOf(f.Style(i)), 1.3, s.Reference, xy{x, y}, xy{x + 18, y})
			d.symbol(xy{x + 9, y}, f.Style(i), s.Reference)
		}
		d.text(xy{x + 22, y + 3.5}, name, 0)
		x += width + 10
	}
}

// markers draws a line for each marker, and labels those that have room before the next.
func (d *drawing) markers(markers []Marker) {
	if len(markers) == 0 {
		return
	}
	d.top += lineHeight - 4
	for i, m := range markers {
		at := d.place(m.X, d.y.Max)
		d.line(grey, 0.5, true, xy{at.x, at.y - 10}, d.place(m.X, d.y.Min))
		room := pageWidth - at.x
		if i+1 < len(markers) {
			room = d.place(markers[i+1].X, 0).x - at.x
		}
		if room > 24 {
			d.text(xy{at.x + 2, at.y - 4}, shorten(m.Label, room-4), 0)
		}
	}
}

func (d *drawing) axes(f Figure) {
	for _, t := range d.y.Ticks {
		at := d.place(d.x.Min, t.At)
		d.line(faint, 0.5, false, at, xy{d.right, at.y})
		d.text(xy{at.x - 4, at.y + 3.5}, t.Label, 1)
	}
	bottom := d.top + plotHeight
	d.line(ink, 0.7, false, xy{d.left, d.top}, xy{d.left, bottom}, xy{d.right, bottom})

	room := (d.right - d.left) / float64(len(d.x.Ticks))
	every := int(math.Ceil(24 / room))
	lines := 1
	for i, t := range d.x.Ticks {
		x := d.place(t.At, 0).x
		d.line(ink, 0.7, false, xy{x, bottom}, xy{x, bottom + 3})
		if i%every != 0 {
			continue
		}
		for row, line := range wrap(t.Label, room*float64(every)-2, 3) {
			d.text(xy{x, bottom + float64(row+1)*lineHeight}, line, 0.5)
			lines = max(lines, row+1)
		}
	}
	d.height = bottom + float64(lines+1)*lineHeight + margin + 2
	d.text(xy{(d.left + d.right) / 2, d.height - margin}, shorten(f.XLabel, d.right-d.left), 0.5)
	d.labels = append(d.labels, label{xy{margin + 8, d.top + plotHeight/2}, shorten(f.YLabel, plotHeight+5*margin), 0.5, true})
}

func (d *drawing) curve(s Series, style int) {
	points := slices.SortedStableFunc(slices.Values(s.Points), func(a, b Point) int { return cmp.Compare(a.X, b.X) })
	var run []xy
	for i, p := range points {
		if p.Known() {
			run = append(run, d.place(p.X, p.Y))
		}
		if len(run) > 0 && (!p.Known() || i == len(points)-1) {
			d.line(colourOf(style), 1.3, s.Reference, run...)
			if len(run) == 1 {
				d.symbol(run[0], style, s.Reference)
			}
			run = nil
		}
	}
	every := 1
	if len(points) > maxSymbols {
		every = len(points) / 6
	}
	for i, p := range points {
		if p.Known() {
			d.interval(p.X, p, colourOf(style))
		}
		if p.Known() && (i+style*every/5)%every == 0 {
			d.symbol(d.place(p.X, p.Y), style, s.Reference)
		}
	}
}

func (d *drawing) bars(f Figure, i int, categories []string) {
	s, width := f.Series[i], min(0.8/float64(len(f.Series)), 0.4)
	for _, p := range s.Points {
		if !p.Known() {
			continue
		}
		x := float64(slices.Index(categories, p.Label)) + (float64(i)-float64(len(f.Series)-1)/2)*width
		a, b := d.place(x-0.42*width, 0), d.place(x+0.42*width, p.Y)
		d.polygon(f.Style(i), s.Reference, a, xy{a.x, b.y}, b, xy{b.x, a.y})
		d.interval(x, p, ink)
	}
}

func (d *drawing) interval(x float64, p Point, c colour) {
	if !p.HasInterval() {
		return
	}
	low, high := d.place(x, p.Low), d.place(x, p.High)
	d.line(c, 0.8, false, low, high)
	for _, end := range []xy{low, high} {
		d.line(c, 0.8, false, xy{end.x - 2.5, end.y}, xy{end.x + 2.5, end.y})
	}
}
