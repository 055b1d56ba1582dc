package staff_test

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/govukpay/govukpay/journal"
	"github.com/govukpay/govukpay/journal/staff"
	"github.com/govukpay/govukpay/mockserver"
)

func ExampleHandler() {
	mock, err := mockserver.New()
	if err != nil {
		log.Fatal(err)
	}
	defer mock.Close()
	j := journal.New(mock.Client(), journal.NewMemoryStore())

	sessions := map[string]string{"a-secret": "sam"} // this stands for your own sign-in
	signedIn := func(r *http.Request) (user string, ok bool) {
		cookie, err := r.Cookie("session")
		if err != nil {
			return "", false
		}
		user, ok = sessions[cookie.Value]
		return user, ok
	}
	mux := http.NewServeMux()
	mux.Handle("/admin/payments", staff.Handler(j, signedIn))

	for _, session := range []string{"a-secret", "a-guess"} {
		request, answer := httptest.NewRequest(http.MethodGet, "/admin/payments", nil), httptest.NewRecorder()
		request.AddCookie(&http.Cookie{Name: "session", Value: session})
		mux.ServeHTTP(answer, request)
		fmt.Println(answer.Code)
	}
	// Output:
	// 200
	// 403
}
