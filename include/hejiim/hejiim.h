/** @file
 * The whole of libhejiim, except the opt-in hejiim/petsc.h.
 */
#ifndef HEJIIM_HEJIIM_H
#define HEJIIM_HEJIIM_H

#include <hejiim/base.h>
#include <hejiim/checkpoint.h>
#include <hejiim/elliptic.h>
#include <hejiim/flow.h>
#include <hejiim/forces.h>
#include <hejiim/grid.h>
#include <hejiim/interface.h>
#include <hejiim/jump.h>
#include <hejiim/outline.h>
#include <hejiim/parabolic.h>
#include <hejiim/pressure.h>
#include <hejiim/probe.h>
#include <hejiim/problem.h>
#include <hejiim/signal.h>
#include <hejiim/tracers.h>
#include <hejiim/vtk.h>

#endif
