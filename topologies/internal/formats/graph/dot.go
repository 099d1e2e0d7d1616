package graph

import (
	"cmp"
	"strings"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
)

// dotParser reads Graphviz's language, of which olsrd's dot_draw plugin writes a little.
type dotParser struct {
	dotScanner
	depth   int
	pairs   int
	spots   map[string]placement
	changes string
	// Edges wait for the end, since only then is it known which names stand for networks.
	names    []string
	named    map[string]bool
	edges    []dotEdge
	networks []dotEdge
}

type dotEdge struct {
	from, to string
	link     model.Link
}

type dotAttribute struct{ name, value string }

// ReadDOT imports a Graphviz graph.
func ReadDOT(b *model.Builder) {
	scanner := dotScanner{Builder: b}
	scanner.next()
	var last *dotParser
	for scanner.kind != dotEnd && b.Err == nil {
		p := &dotParser{dotScanner: scanner, spots: map[string]placement{}, named: map[string]bool{}}
		p.graph()
		if last != nil && b.Err != nil && p.kind == dotEnd {
			b.Err = nil
			b.Note("left out: the last graph, which is cut short")
			break
		}
		if last != nil {
			b.Omit("earlier graphs of the stream")
		}
		last, scanner = p, p.dotScanner
	}
	if last != nil && b.Err == nil {
		b.Offset = model.NoOffset
		last.build()
	}
}

func (p *dotParser) graph() {
	p.acceptWord("strict")
	if !p.acceptWord("graph") && !p.acceptWord("digraph") {
		p.unexpected("graph or digraph")
	}
	if p.kind == dotID {
		p.next()
	}
	p.block()
}

// block reads statements between braces, and gives the nodes that they name.
func (p *dotParser) block() (names []string) {
	p.expect('{')
	if p.depth++; !p.WithinLimit(p.depth, model.MaxNesting, "levels of nesting") {
		return nil
	}
	for p.Err == nil && !p.accept('}') {
		if named := p.statement(); p.depth > 1 {
			names = append(names, named...)
			p.WithinLimit(len(names), model.MaxNodes, "nodes in a subgraph")
		}
	}
	p.depth--
	return names
}

func (p *dotParser) statement() (names []string) {
	if p.accept(';') || p.accept(',') {
		return nil
	}
	if p.acceptWord("graph") {
		for _, attribute := range p.attributes() {
			p.graphAttribute(attribute)
		}
		return nil
	}
	if p.acceptWord("node") || p.acceptWord("edge") {
		for _, attribute := range p.attributes() {
			p.OmitNamed("default attributes", attribute.name)
		}
		return nil
	}
	ends := [][]string{p.end()}
	if len(ends[0]) == 1 && p.accept('=') {
		p.graphAttribute(dotAttribute{ends[0][0], p.id()})
		return nil
	}
	for p.Err == nil && p.accept(dotArrow) && p.WithinLimit(len(ends), model.MaxNodes, "nodes in a chain") {
		ends = append(ends, p.end())
	}
	attributes := p.attributes()
	for _, end := range ends {
		names = append(names, end...)
	}
	for _, name := range names {
		if !p.named[name] && p.WithinLimit(len(p.names)+1, model.MaxNodes, "nodes") {
			p.named[name] = true
			p.names = append(p.names, name)
		}
	}
	if len(ends) > 1 {
		p.edge(ends, attributes)
	} else if len(names) == 1 {
		p.describe(names[0], attributes)
	}
	return names
}

// end reads one end of an edge: a node with its port, or a subgraph.
func (p *dotParser) end() []string {
	if p.acceptWord("subgraph") && p.kind == dotID {
		p.next()
	}
	if p.kind == '{' {
		return p.block()
	}
	name := p.id()
	for p.accept(':') {
		p.id()
	}
	return []string{name}
}

func (p *dotParser) attributes() (list []dotAttribute) {
	for p.accept('[') {
		for p.Err == nil && !p.accept(']') && p.WithinLimit(len(list), model.MaxFields, "attributes") {
			if p.accept(',') || p.accept(';') {
				continue
			}
			attribute := dotAttribute{name: strings.ToLower(p.id())}
			if p.accept('=') {
				attribute.value = p.id()
			}
			list = append(list, attribute)
		}
	}
	return list
}

func (p *dotParser) graphAttribute(attribute dotAttribute) {
	if attribute.name == changesAttribute {
		p.changes = attribute.value
	} else {
		p.OmitNamed("graph attributes", attribute.name)
	}
}

func (p *dotParser) describe(name string, attributes []dotAttribute) {
	s := p.spots[name]
	for _, attribute := range attributes {
		if attribute.name == "pos" {
			s.x, s.y, _ = strings.Cut(strings.TrimSuffix(attribute.value, "!"), ",")
		} else {
			nodeAttribute(p.Builder, &s, attribute.name, attribute.value)
		}
	}
	p.spots[name] = s
}

func (p *dotParser) edge(ends [][]string, attributes []dotAttribute) {
	link, list := model.NewLink(0, 0), &p.edges
	for _, attribute := range attributes {
		etx, isCost := model.ParseETX(attribute.value)
		switch {
		case attribute.name == "label" && strings.EqualFold(attribute.value, "HNA"):
			list = &p.networks
		case attribute.name == "label" && isCost:
			p.RateByETX(&link, etx)
		default:
			linkAttribute(p.Builder, &link, p.CachedLabel(attribute.name), attribute.value)
		}
	}
	for i := 1; i < len(ends); i++ {
		if p.pairs += len(ends[i-1]) * len(ends[i]); !p.WithinLimit(p.pairs, model.MaxLinks, "links") {
			return
		}
		for _, from := range ends[i-1] {
			for _, to := range ends[i] {
				*list = model.Push(*list, dotEdge{from, to, link})
			}
		}
	}
}

func (p *dotParser) build() {
	isNetwork := map[string]bool{}
	for _, edge := range p.networks {
		isNetwork[edge.to] = true
	}
	for _, name := range p.names {
		if !isNetwork[name] {
			place(p.Builder, p.Node(name), p.spots[name])
		}
	}
	for _, edge := range p.edges {
		edge.link.A, edge.link.B = p.Node(edge.from), p.Node(edge.to)
		p.AddLink(edge.link)
	}
	for _, edge := range p.networks {
		announceText(p.Builder, p.Node(edge.from), edge.to)
	}
	readChanges(p.Builder, p.changes)
}

func (p *dotParser) id() string {
	if p.kind != dotID {
		p.unexpected("a name")
		return ""
	}
	id := p.text
	p.next()
	return id
}

func (p *dotParser) accept(kind byte) bool {
	if p.kind != kind || p.Err != nil {
		return false
	}
	p.next()
	return true
}

func (p *dotParser) acceptWord(keyword string) bool {
	return !p.quoted && strings.EqualFold(p.text, keyword) && p.accept(dotID)
}

func (p *dotParser) expect(kind byte) {
	if !p.accept(kind) {
		p.unexpected(string(kind))
	}
}

func (p *dotParser) unexpected(wanted string) {
	found := "the end of the file"
	if p.kind != dotEnd {
		found = model.Quote(cmp.Or(p.text, string(p.kind)))
	}
	p.Fail("expected %s, found %s", wanted, found)
}
