// expect: reachable
// replay: no, it needs the driver under NATIVE
// A function without a body may call a function that is not static.
extern void reach_error(void);
extern int yyparse(void);
void yyerror(const char *s) { reach_error(); }
int main(void) { return yyparse(); }
#ifdef NATIVE
int yyparse(void) { yyerror("x"); return 1; }
#endif
