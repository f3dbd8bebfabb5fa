/* The interface of the sample library. */
#ifdef __cplusplus
extern "C" {
#endif
void store(int *array, long index);
#ifdef __cplusplus
}
#endif
