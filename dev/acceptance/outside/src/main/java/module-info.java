module outside {
  requires io.respcodec.tools;
}
