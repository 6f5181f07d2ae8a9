package cli

import (
	"regexp"
	"strconv"
	"strings"
)

// login matches what precedes the host in a URL, and a user with a password even without a scheme.
var login = regexp.MustCompile(`(?s)://(.+)@|(?:^|=)([^/=@]*:[^/].*)@`)

// withoutLogins hides in an error those of any URL among the arguments. One that is in
// the wrong place is quoted by code that does not know it for a URL.
func withoutLogins(text string, args []string) string {
	for _, arg := range args {
		match := login.FindStringSubmatch(arg)
		if match == nil {
			continue
		}
		// In a list of URLs that is all from the first login to the last, and an error may quote a part.
		whole := match[1] + match[2]
		secrets := []string{whole}
		for part := range strings.SplitSeq(whole, ",") {
			if match := login.FindStringSubmatch(part + "@"); match != nil {
				part = match[1] + match[2]
			}
			before, _, _ := strings.Cut(part, "@")
			secrets = append(secrets, before)
		}
		for _, secret := range secrets {
			for _, form := range []string{secret, strings.Trim(strconv.Quote(secret), `"`)} {
				if form != "" {
					text = strings.ReplaceAll(text, form+"@", "[hidden]@")
				}
			}
		}
	}
	return text
}
