// Package graph reads the formats that list nodes and links: NetJSON, meshnet-lab, olsrd's jsoninfo and txtinfo,
// DOT, GraphML and CORE's XML. It also writes NetJSON, DOT and GraphML. Package formats decides which a file has.
package graph
