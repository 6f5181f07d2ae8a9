// Package subject names the NATS subjects of a run:
//
//	amoebot.<run>.bond.<host>.<particle>.<port>   to one end of a bond
//	amoebot.<run>.move.<host>.<particle>          between a particle and the coordinator
//	amoebot.<run>.wake.<host>.<particle>          an activation
//	amoebot.<run>.link.<host>.<from>              logs, counts and acknowledgements
//	amoebot.<run>.describe                        a request for the run's Algorithm
//	amoebot.hosts.call.<group>                    a run's request for hosts
//	amoebot.hosts.join.<id>                       its invitation to one of them
//
// <host> is the receiving process: 0 for the coordinator's, and hosts from 1. After
// a recovery the hosts have new numbers, which count on from the last.
package subject

import (
	"regexp"
	"strconv"

	pb "github.com/amoebot-emu/amoebot/proto"
)

func start(b []byte, run, kind string, host int) []byte {
	b = append(append(append(b, "amoebot."...), run...), kind...)
	return append(strconv.AppendInt(b, int64(host), 10), '.')
}

// AppendMessage appends the subject of m, whose receiver is on host.
func AppendMessage(b []byte, run string, host int, m *pb.Message) []byte {
	if m.From == pb.Coordinator || m.To == pb.Coordinator {
		return strconv.AppendInt(start(b, run, ".move.", host), int64(max(m.From, m.To)), 10)
	}
	b = strconv.AppendInt(start(b, run, ".bond.", host), int64(m.To), 10)
	return strconv.AppendInt(append(b, '.'), int64(m.ToPort), 10)
}

// AppendActivation appends the subject of an activation of a particle on host.
func AppendActivation(b []byte, run string, host int, particle int32) []byte {
	return strconv.AppendInt(start(b, run, ".wake.", host), int64(particle), 10)
}

// Link returns the subject of what process from tells process host about the run itself.
func Link(run string, host, from int) string {
	return string(start(nil, run, ".link.", host)) + strconv.Itoa(from)
}

// Inbox returns the wildcard for all that host receives.
func Inbox(run string, host int) string { return string(start(nil, run, ".*.", host)) + ">" }

// InboxParts returns a wildcard for each kind of subject in the Inbox.
func InboxParts(run string, host int) (parts []string) {
	for _, kind := range []string{".bond.", ".move.", ".wake.", ".link."} {
		parts = append(parts, string(start(nil, run, kind, host))+">")
	}
	return parts
}

// Describe returns the subject on which a run answers with its pb.Algorithm.
func Describe(run string) string { return "amoebot." + run + ".describe" }

// Call returns the subject on which the hosts of a group offer themselves.
func Call(group string) string { return "amoebot.hosts.call." + group }

// Join returns the subject on which one host takes invitations.
func Join(id string) string { return "amoebot.hosts.join." + id }

var token = regexp.MustCompile(`^[\w-]{1,64}$`)

// Token reports whether text may stand in a subject as a run, a group or a host's id.
func Token(text string) bool { return token.MatchString(text) && text != "hosts" }
