// expect: unreachable
// SeaHorn's built-in is no plain function without a body.
void reach_error(void);
_Bool sea_is_dereferenceable(const void *, long);
int main(void) { int x = 0; if (!sea_is_dereferenceable(&x, 4)) reach_error(); }
