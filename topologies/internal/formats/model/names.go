package model

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// SortNodes orders the nodes of a trace, which declares none, by name and with n2 before n10.
// It is an importer's last step.
func (b *Builder) SortNodes() {
	slices.SortFunc(b.Nodes, func(x, y Node) int { return CompareNames(x.ID, y.ID) })
	moved := make([]int, len(b.Nodes))
	for i, node := range b.Nodes {
		moved[b.Index[node.ID]], b.Index[node.ID] = i, i
	}
	for i := range b.Contacts {
		link := &b.Contacts[i].Link
		link.A, link.B = moved[link.A], moved[link.B]
	}
}

// CompareNames orders n2 before n10.
func CompareNames(x, y string) int { return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)) }

// noteLookalikes points out ids that a person may have meant as one. They stay apart, since ids are taken as written.
func (b *Builder) noteLookalikes() {
	seen := make(map[string]string, len(b.Nodes))
	for _, node := range b.Nodes {
		plain := strings.Trim(strings.ToLower(norm.NFKC.String(node.ID)), " .")
		if first, ok := seen[plain]; ok {
			b.Remark("kept apart: ids that differ only in case, spacing or Unicode form").add(first + " and " + node.ID)
		} else {
			seen[plain] = node.ID
		}
	}
}
