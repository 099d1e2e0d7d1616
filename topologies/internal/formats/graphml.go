package formats

import (
	"bytes"
	"cmp"
)

type graphMLReader struct {
	*xmlReader
	keys     map[graphMLKey]string
	defaults map[string][]graphMLValue // by the kind of element
	groups   map[string]bool
	edges    []graphMLEdge // they wait for the end, since one may come before its nodes
	changes  string
}

// graphMLKey names an attribute. Some writers use one id for a key of nodes and another of edges.
type graphMLKey struct{ id, owner string }

type graphMLValue struct{ name, value string }

type graphMLEdge struct {
	source, target string
	link           Link
	offset         int
}

func readGraphML(b *builder) {
	b.within(bytes.Count(b.data, []byte("<node ")), maxNodes, "nodes")
	b.within(bytes.Count(b.data, []byte("<edge ")), maxLinks, "links")
	r := graphMLReader{
		xmlReader: b.xml(), keys: map[graphMLKey]string{}, defaults: map[string][]graphMLValue{}, groups: map[string]bool{},
	}
	graphs := 0
	for root := range r.children() {
		if root.name != graphML {
			b.fail("the document is a <%s>, not <graphml>", root.name)
		}
		for child := range r.children() {
			switch child.name {
			case "key":
				r.key(child)
			case "graph":
				graphs++
				r.graph(child)
			}
		}
	}
	if graphs > 1 {
		b.note("merged: the %d graphs of the file", graphs)
	}
	for _, edge := range r.edges {
		if b.err != nil {
			return
		}
		b.offset = edge.offset
		if r.groups[edge.source] || r.groups[edge.target] {
			b.omit("edges that end at a group")
			continue
		}
		edge.link.A, edge.link.B = r.end(edge.source), r.end(edge.target)
		b.link(edge.link)
	}
	b.readChanges(r.changes)
}

func (r *graphMLReader) end(id string) int {
	if _, declared := r.index[id]; !declared {
		r.count("added: nodes that links name and the list of nodes lacks")
	}
	return r.node(id)
}

func (r *graphMLReader) key(e element) {
	owner, name := cmp.Or(e.get("for"), "all"), e.get("attr.name", "yfiles.type", "id")
	r.within(len(name), maxNameLength, "bytes in the name of a key")
	r.keys[graphMLKey{e.get("id"), owner}] = name
	r.within(len(r.keys), maxFields, "keys")
	for child := range r.children() {
		if child.name != "default" {
			continue
		}
		// Every edge takes on every default, so they must be few and short.
		if value := r.content(func(element) {}); len(value) > maxNameLength {
			r.omitNamed("long defaults", name)
		} else if value != "" && r.within(len(r.defaults[owner]), maxNesting, "defaults") {
			r.defaults[owner] = append(r.defaults[owner], graphMLValue{name, value})
		}
	}
}

func (r *graphMLReader) keyName(data element, owner string) string {
	id := data.get("key")
	return cmp.Or(r.keys[graphMLKey{id, owner}], r.keys[graphMLKey{id, "all"}], id)
}

func (r *graphMLReader) graph(e element) {
	if e.get("edgedefault") == "directed" {
		r.note("directed edges were taken as links that work both ways")
	}
	for child := range r.children() {
		switch child.name {
		case "node":
			r.readNode(child)
		case "edge":
			r.readEdge(child)
		case "hyperedge":
			r.omit("hyperedges")
		case "data":
			if name := r.keyName(child, "graph"); name == changesAttribute {
				r.changes = r.content(func(element) {})
			} else {
				r.omitNamed("graph attributes", name)
			}
		}
	}
}

func (r *graphMLReader) readNode(e element) {
	var s spot
	id, offset := e.get("id"), r.offset
	for _, value := range r.defaults["node"] {
		r.nodeAttribute(&s, value.name, value.value)
	}
	for child := range r.children() {
		switch child.name {
		case "graph":
			r.groups[id] = true
			r.omit("group nodes, whose members are kept")
			r.graph(child)
		case "data":
			value := r.content(func(inner element) {
				if inner.name == "geometry" { // yEd's place on the canvas
					s.x, s.y = inner.get("x"), inner.get("y")
				}
			})
			r.nodeAttribute(&s, r.keyName(child, "node"), value)
		}
	}
	if !r.groups[id] {
		r.offset = offset
		r.place(r.node(id), s)
	}
}

func (r *graphMLReader) readEdge(e element) {
	edge := graphMLEdge{e.get("source"), e.get("target"), newLink(0, 0), r.offset}
	if edge.source == "" || edge.target == "" {
		r.fail("an edge lacks its source or its target")
	}
	given := map[string]bool{}
	for child := range r.children() {
		if child.name == "data" {
			name := r.keyName(child, "edge")
			given[name] = true
			r.linkAttribute(&edge.link, r.label(name), r.content(func(element) {}))
		}
	}
	for _, owner := range []string{"edge", "all"} {
		for _, value := range r.defaults[owner] {
			if !given[value.name] {
				r.linkAttribute(&edge.link, r.label(value.name), value.value)
			}
		}
	}
	if r.within(len(r.edges)+1, maxLinks, "links") {
		r.edges = push(r.edges, edge)
	}
}
