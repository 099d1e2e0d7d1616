package graph

import (
	"bytes"
	"cmp"

	"github.com/meshbed/meshbed/topologies/internal/formats/model"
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
	link           model.Link
	offset         int
}

// ReadGraphML imports a GraphML graph.
func ReadGraphML(b *model.Builder) {
	b.WithinLimit(bytes.Count(b.Data, []byte("<node ")), model.MaxNodes, "nodes")
	b.WithinLimit(bytes.Count(b.Data, []byte("<edge ")), model.MaxLinks, "links")
	r := graphMLReader{
		xmlReader: newXMLReader(b), keys: map[graphMLKey]string{}, defaults: map[string][]graphMLValue{}, groups: map[string]bool{},
	}
	graphs := 0
	for root := range r.children() {
		if root.name != "graphml" {
			b.Fail("the document is a <%s>, not <graphml>", root.name)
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
		b.Note("merged: the %d graphs of the file", graphs)
	}
	for _, edge := range r.edges {
		if b.Err != nil {
			return
		}
		b.Offset = edge.offset
		if r.groups[edge.source] || r.groups[edge.target] {
			b.Omit("edges that end at a group")
			continue
		}
		edge.link.A, edge.link.B = r.end(edge.source), r.end(edge.target)
		b.AddLink(edge.link)
	}
	readChanges(b, r.changes)
}

func (r *graphMLReader) end(id string) int {
	if _, declared := r.Index[id]; !declared {
		r.Count("added: nodes that links name and the list of nodes lacks")
	}
	return r.Node(id)
}

func (r *graphMLReader) key(e element) {
	owner, name := cmp.Or(e.get("for"), "all"), e.get("attr.name", "yfiles.type", "id")
	r.WithinLimit(len(name), model.MaxNameLength, "bytes in the name of a key")
	r.keys[graphMLKey{e.get("id"), owner}] = name
	r.WithinLimit(len(r.keys), model.MaxFields, "keys")
	for child := range r.children() {
		if child.name != "default" {
			continue
		}
		// Every edge takes on every default, so they must be few and short.
		if value := r.content(func(element) {}); len(value) > model.MaxNameLength {
			r.OmitNamed("long defaults", name)
		} else if value != "" && r.WithinLimit(len(r.defaults[owner]), model.MaxNesting, "defaults") {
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
		r.Note("directed edges were taken as links that work both ways")
	}
	for child := range r.children() {
		switch child.name {
		case "node":
			r.readNode(child)
		case "edge":
			r.readEdge(child)
		case "hyperedge":
			r.Omit("hyperedges")
		case "data":
			if name := r.keyName(child, "graph"); name == changesAttribute {
				r.changes = r.content(func(element) {})
			} else {
				r.OmitNamed("graph attributes", name)
			}
		}
	}
}

func (r *graphMLReader) readNode(e element) {
	var s placement
	id, offset := e.get("id"), r.Offset
	for _, value := range r.defaults["node"] {
		nodeAttribute(r.Builder, &s, value.name, value.value)
	}
	for child := range r.children() {
		switch child.name {
		case "graph":
			r.groups[id] = true
			r.Omit("group nodes, whose members are kept")
			r.graph(child)
		case "data":
			value := r.content(func(inner element) {
				if inner.name == "geometry" { // yEd's place on the canvas
					s.x, s.y = inner.get("x"), inner.get("y")
				}
			})
			nodeAttribute(r.Builder, &s, r.keyName(child, "node"), value)
		}
	}
	if !r.groups[id] {
		r.Offset = offset
		place(r.Builder, r.Node(id), s)
	}
}

func (r *graphMLReader) readEdge(e element) {
	edge := graphMLEdge{e.get("source"), e.get("target"), model.NewLink(0, 0), r.Offset}
	if edge.source == "" || edge.target == "" {
		r.Fail("an edge lacks its source or its target")
	}
	given := map[string]bool{}
	for child := range r.children() {
		if child.name == "data" {
			name := r.keyName(child, "edge")
			given[name] = true
			linkAttribute(r.Builder, &edge.link, r.CachedLabel(name), r.content(func(element) {}))
		}
	}
	for _, owner := range []string{"edge", "all"} {
		for _, value := range r.defaults[owner] {
			if !given[value.name] {
				linkAttribute(r.Builder, &edge.link, r.CachedLabel(value.name), value.value)
			}
		}
	}
	if r.WithinLimit(len(r.edges)+1, model.MaxLinks, "links") {
		r.edges = model.Push(r.edges, edge)
	}
}
