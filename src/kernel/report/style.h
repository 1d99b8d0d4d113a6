/* The stylesheet of every page. The build makes its text from style.css. */
#ifndef CADVAL_REPORT_STYLE_H
#define CADVAL_REPORT_STYLE_H

extern const char report_style[];

#endif
