<template>
  <section class="sa-charts" :class="{ 'sa-stale': store.trouble }" aria-label="Charts">
    <div v-for="(chart, index) in charts" :key="chart.title" class="sa-card">
      <header>
        <h2><span v-text="chart.title"></span> <small v-text="chart.unit"></small></h2>
      </header>
      <div class="sa-values sa-live">
        <span v-for="(trace, line) in chart.traces" :key="trace.name" class="sa-key" :class="{ 'sa-dashed': trace.dashed }" :style="{ '--colour': trace.colour }">
          <span v-if="trace.label" v-text="trace.label"></span>
          <b v-text="values[index][line]"></b>
        </span>
      </div>
      <div class="sa-canvas sa-live"><canvas :ref="'chart' + index" role="img" :aria-label="chart.title + ' against time'"></canvas></div>
    </div>
  </section>
</template>
