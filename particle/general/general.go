// Package general holds the two elections behind section 2 of Daymude et al.,
// "Leader Election and Shape Formation with Self-Organizing Programmable
// Matter". They use no geometry, so they run on graphs with any port labels.
//
// [Path] shows that whoever can form a line can elect a leader. [Ring] shows what
// becomes of an election that must halt on a ring of unknown size. Together they
// illustrate why the general amoebot model allows neither.
package general
